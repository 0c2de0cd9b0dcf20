# Prometheus rules for a scrape job named `tieback`. docs/operations.md has the cure for each.
groups:
  - name: tieback
    rules:
      - alert: TiebackDown
        expr: absent(up{job="tieback"} == 1)
        for: 1m
        labels: { severity: page }
        annotations: { summary: No Tieback daemon answers. }
      - alert: TiebackServiceAway
        expr: max by (service) (tieback_service_up) == 0
        for: 2m
        labels: { severity: page }
        annotations: { summary: "Tieback cannot reach its {{ $labels.service }}." }
      - alert: TiebackNoWorkers
        expr: max(tieback_workers) == 0
        for: 2m
        labels: { severity: page }
        annotations: { summary: "No worker is alive, so versions are only repaired." }
      - alert: TiebackEventsWaiting
        expr: max(tieback_oldest_event_seconds) > 60 or max(min_over_time(tieback_stream_backlog[1m])) > 0
        for: 2m
        labels: { severity: page }
        annotations: { summary: Events have waited for over a minute. }
      - alert: TiebackDegraded
        expr: max by (plan) (tieback_plan_degraded) == 1
        for: 10m
        labels: { severity: ticket }
        annotations: { summary: "{{ $labels.plan }} is still owed a search." }
      - alert: TiebackEventsRejected
        expr: sum(increase(tieback_events_total{outcome="rejected"}[15m])) > 0
        labels: { severity: ticket }
        annotations: { summary: "Events were rejected, so a plan may be missing a fact." }
      - alert: TiebackBreach
        expr: max by (plan) (tieback_plan_breach_days) > 0
        for: 15m
        labels: { severity: ticket }
        annotations: { summary: "{{ $labels.plan }} passes a deadline, a contract's end or a pin." }
