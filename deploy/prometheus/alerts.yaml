groups:
  - name: trackrecord
    rules:
      - alert: TrackrecordNightMissed
        expr: time() - trackrecord_last_success_timestamp_seconds{command="run"} > 26 * 3600
        annotations:
          summary: "No run has found recordings and published {{ $labels.warehouse }} for 26 hours."
      - alert: TrackrecordWatchBehind
        expr: time() - trackrecord_last_success_timestamp_seconds{command="watch"} > 15 * 60
        annotations:
          summary: "watch has not been up to date on {{ $labels.warehouse }} for 15 minutes."
      - alert: TrackrecordRunFailed
        expr: trackrecord_last_run_success == 0
        for: 5m
        annotations:
          summary: "The last {{ $labels.command }} on {{ $labels.warehouse }} failed."
      - alert: TrackrecordBadInput
        # Not the last run's counts: the next batch of watch may replace them before any scrape.
        expr: time() - trackrecord_last_bad_input_timestamp_seconds < 24 * 3600
        annotations:
          summary: "Some input of {{ $labels.warehouse }} was unreadable or failed the quality gate."
      - alert: TrackrecordFleetSilent
        expr: time() - trackrecord_last_delivery_timestamp_seconds > 26 * 3600
        for: 15m
        annotations:
          summary: "No new record has reached {{ $labels.warehouse }} for 26 hours, or ever."
      # The alerts above are blind without their metrics.
      - alert: TrackrecordMetricsVanished
        expr: >-
          max_over_time(trackrecord_last_success_timestamp_seconds[7d])
          unless trackrecord_last_success_timestamp_seconds
        for: 15m
        annotations:
          summary: "The metrics of {{ $labels.command }} on {{ $labels.warehouse }} have vanished."
      - alert: TrackrecordNoMetrics
        expr: absent_over_time(trackrecord_last_success_timestamp_seconds[7d])
        for: 15m
        annotations:
          summary: "No trackrecord has given metrics for 7 days, or ever."
