groups:
  - name: trackrecord
    rules:
      - alert: TrackrecordNightMissed
        expr: time() - trackrecord_last_success_timestamp_seconds{command="run"} > 26 * 3600
        annotations:
          summary: "No run has published {{ $labels.warehouse }} for 26 hours."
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
        expr: trackrecord_last_run_rejected_bytes > 0 or trackrecord_last_run_quality_failures > 0
        annotations:
          summary: "Some input was unreadable or failed the quality gate."
