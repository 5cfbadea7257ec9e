# promtool test rules deploy/prometheus/alerts_test.yaml
# The clock starts at 0, so a time that is a sample's value is in seconds from the start of its test.
rule_files: [alerts.yaml]
evaluation_interval: 5m
tests:
  - name: healthy nights raise nothing
    interval: 5m
    input_series:
      - series: &run_success trackrecord_last_success_timestamp_seconds{command="run",warehouse="/w"}
        values: 1x287 86400x287 172800x287
      - series: &run_delivery trackrecord_last_delivery_timestamp_seconds{command="run",warehouse="/w"}
        values: 1x287 86400x287 172800x287
      - series: &run_outcome trackrecord_last_run_success{command="run",warehouse="/w"}
        values: 1x863
    promql_expr_test:
      - {expr: "count_over_time(ALERTS[3d])", eval_time: 71h, exp_samples: []}

  - name: an empty folder
    interval: 5m
    input_series:
      - {series: *run_success, values: 1x340}
      - {series: *run_delivery, values: 1x340}
      - {series: *run_outcome, values: 1x340}
    alert_rule_test:
      - {alertname: TrackrecordNightMissed, eval_time: 25h}
      - alertname: TrackrecordNightMissed
        eval_time: 27h
        exp_alerts:
          - exp_labels: &run {command: run, warehouse: /w}
            exp_annotations: {summary: No run has found recordings and published /w for 26 hours.}
      - alertname: TrackrecordFleetSilent
        eval_time: 27h
        exp_alerts:
          - exp_labels: *run
            exp_annotations: &silent {summary: "No new record has reached /w for 26 hours, or ever."}

  - name: a silent fleet under run, which finds only known files
    interval: 5m
    input_series:
      - {series: *run_success, values: 1x287 86400x50}
      - {series: *run_delivery, values: 1x340}
    alert_rule_test:
      - {alertname: TrackrecordNightMissed, eval_time: 27h}
      - {alertname: TrackrecordFleetSilent, eval_time: 25h}
      - alertname: TrackrecordFleetSilent
        eval_time: 27h
        exp_alerts: [{exp_labels: *run, exp_annotations: *silent}]

  - name: a silent fleet under watch, until it delivers again
    interval: 5m
    input_series:
      - series: &watch_success trackrecord_last_success_timestamp_seconds{command="watch",warehouse="/w"}
        values: 0+300x340
      - series: trackrecord_last_delivery_timestamp_seconds{command="watch",warehouse="/w"}
        values: 1x329 99000x10
    alert_rule_test:
      - {alertname: TrackrecordWatchBehind, eval_time: 27h}
      - alertname: TrackrecordFleetSilent
        eval_time: 27h
        exp_alerts:
          - exp_labels: &watch {command: watch, warehouse: /w}
            exp_annotations: *silent
      - {alertname: TrackrecordFleetSilent, eval_time: 28h}

  - name: watch stands still
    interval: 5m
    input_series:
      - {series: *watch_success, values: 1x10}
    alert_rule_test:
      - {alertname: TrackrecordWatchBehind, eval_time: 10m}
      - alertname: TrackrecordWatchBehind
        eval_time: 20m
        exp_alerts:
          - exp_labels: *watch
            exp_annotations: {summary: watch has not been up to date on /w for 15 minutes.}

  - name: a run fails and its retry succeeds
    interval: 5m
    input_series:
      - {series: *run_outcome, values: 1 0 0 0 1}
    alert_rule_test:
      - {alertname: TrackrecordRunFailed, eval_time: 5m}
      - alertname: TrackrecordRunFailed
        eval_time: 15m
        exp_alerts: [{exp_labels: *run, exp_annotations: {summary: The last run on /w failed.}}]
      - {alertname: TrackrecordRunFailed, eval_time: 20m}

  - name: a reject under watch, whose count no scrape sees
    interval: 5m
    input_series:
      - series: trackrecord_last_bad_input_timestamp_seconds{command="watch",warehouse="/w"}
        values: 0x299 90000x310
      - series: trackrecord_last_run_rejected_bytes{command="watch",warehouse="/w"}
        values: 0x610
    alert_rule_test:
      - {alertname: TrackrecordBadInput, eval_time: 24h30m}
      - alertname: TrackrecordBadInput
        eval_time: 25h
        exp_alerts: &bad_input
          - exp_labels: *watch
            exp_annotations: {summary: Some input of /w was unreadable or failed the quality gate.}
      - {alertname: TrackrecordBadInput, eval_time: 48h, exp_alerts: *bad_input}
      - {alertname: TrackrecordBadInput, eval_time: 50h}

  - name: one of two metrics files vanishes
    interval: 5m
    input_series:
      - {series: *run_success, values: 1x11 stale}
      - {series: *watch_success, values: 0+300x300}
    alert_rule_test:
      - {alertname: TrackrecordMetricsVanished, eval_time: 65m}
      - alertname: TrackrecordMetricsVanished
        eval_time: 80m
        exp_alerts: &vanished
          - exp_labels: *run
            exp_annotations: {summary: The metrics of run on /w have vanished.}
      - {alertname: TrackrecordMetricsVanished, eval_time: 24h, exp_alerts: *vanished}
      - {alertname: TrackrecordNoMetrics, eval_time: 24h}

  - name: there never was a metrics file
    alert_rule_test:
      - alertname: TrackrecordNoMetrics
        eval_time: 20m
        exp_alerts: [{exp_annotations: {summary: "No trackrecord has given metrics for 7 days, or ever."}}]
