# Example alerts for Prometheus. The times suit a check every five minutes, or a watch.
groups:
  - name: fibcheck
    rules:
      - alert: FibInconsistent
        expr: sum without (kind) (fibcheck_findings{kind!="latent"}) > 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "{{ $value }} prefixes of {{ $labels.table }} on {{ $labels.instance }} forward differently"

      - alert: FibEntriesDiffer
        expr: fibcheck_findings{kind="latent"} > 0
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value }} entries of {{ $labels.table }} on {{ $labels.instance }} differ, so far to no effect"

      - alert: FibCheckFailing
        expr: fibcheck_up == 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "fibcheck cannot read its sources on {{ $labels.instance }}"

      - alert: FibCheckNotRunning
        expr: time() - fibcheck_last_run_timestamp_seconds > 900
        labels:
          severity: warning
        annotations:
          summary: "fibcheck has not run on {{ $labels.instance }} for 15 minutes"
