# Prometheus rules for a scrape job named `tieback`. docs/operations.md has more on each cure.
groups:
  - name: tieback
    rules:
      - alert: TiebackDown
        expr: absent(up{job="tieback"} == 1)
        for: 1m
        labels: { severity: page }
        annotations:
          summary: No Tieback daemon answers.
          description: >-
            Start it; its log says why it stopped. If it runs, check the scrape's token.
      - alert: TiebackServiceAway
        expr: max by (service) (tieback_service_up) == 0
        for: 2m
        labels: { severity: page }
        annotations:
          summary: Tieback cannot use its {{ $labels.service }}.
          description: >-
            {{ with printf "tieback_failure{what='%s'}" $labels.service | query }}Cause: {{ . |
            first | label "cause" }}. Cure: {{ . | first | label "cure" }}.{{ end }}
      - alert: TiebackTaskFailing
        expr: >-
          max by (what, cause, cure) (tieback_failure) unless on () max by (service)
          (tieback_service_up) == 0
        for: 5m
        labels: { severity: ticket }
        annotations:
          summary: A daemon cannot use {{ $labels.what }}.
          description: "Cause: {{ $labels.cause }}. Cure: {{ $labels.cure }}."
      - alert: TiebackNoWorkers
        expr: max(tieback_workers) == 0
        for: 2m
        labels: { severity: page }
        annotations:
          summary: No worker is ready, so versions are only repaired.
          description: Start one. If one runs and cannot take jobs, `tieback status` says why.
      - alert: TiebackEventsWaiting
        expr: >-
          max(tieback_oldest_event_seconds) > 60 or max(min_over_time(tieback_stream_backlog[1m]))
          > 0
        for: 2m
        labels: { severity: page }
        annotations:
          summary: Events have waited for over a minute.
          description: "`tieback status` names the service or the plan that holds them up."
      - alert: TiebackDegraded
        expr: max by (plan) (tieback_plan_degraded) == 1
        for: 10m
        labels: { severity: ticket }
        annotations:
          summary: "{{ $labels.plan }} is still owed a search."
          description: Its jobs fail or wait too long. Read the workers' logs, or add workers.
      - alert: TiebackEventsRejected
        expr: sum(increase(tieback_events_total{outcome="rejected"}[15m])) > 0
        labels: { severity: ticket }
        annotations:
          summary: Events were rejected, so a plan may be missing a fact.
          description: >-
            `tieback events --outcome rejected` says what to mend. Send each with a new id.
      - alert: TiebackBreach
        expr: max by (plan) (tieback_plan_breach_days or tieback_faults{kind="passed_limit"}) > 0
        for: 15m
        labels: { severity: ticket }
        annotations:
          summary: "{{ $labels.plan }} passes a deadline, a contract's end or a pin."
          description: "`tieback explain` says why. Move the limit, free a pin or add a vessel."
      - alert: TiebackLinkOutOfStep
        expr: max by (plan) (tieback_faults{kind="link_out_of_step"}) > 0
        for: 5m
        labels: { severity: ticket }
        annotations:
          summary: "{{ $labels.plan }} does not follow a plan that it waits on."
          description: >-
            `tieback status` names the link. Correct the other plan, or remove the link.
      - alert: TiebackVersionDamaged
        expr: max by (plan) (tieback_faults{kind="damaged_version"}) > 0
        labels: { severity: page }
        annotations:
          summary: The newest version of {{ $labels.plan }} is damaged, so its events wait.
          description: Run `tieback verify`, and `tieback rollback` to the last whole version.
      - alert: TiebackReplanFailing
        expr: max by (plan) (tieback_faults{kind="replan_failing"}) > 0
        for: 2m
        labels: { severity: page }
        annotations:
          summary: The replans of {{ $labels.plan }} fail.
          description: The daemon's log has the error. If it is memory, give the daemon more.
      - alert: TiebackEventSetAside
        expr: max by (plan) (tieback_faults{kind="event_set_aside"}) > 0
        labels: { severity: page }
        annotations:
          summary: An event killed the replan of {{ $labels.plan }}, and was rejected.
          description: >-
            Give the daemon more memory or split the plan, and send it again with a new id.
      - alert: TiebackEventIdTaken
        expr: max by (plan) (tieback_faults{kind="event_id_taken"}) > 0
        labels: { severity: ticket }
        annotations:
          summary: An event for {{ $labels.plan }} had no effect, as a user had taken its id.
          description: "`tieback status` names both authors. Send it again with a new id."
      - alert: TiebackEntriesLost
        expr: max(tieback_faults{kind="entries_lost"}) > 0
        labels: { severity: page }
        annotations:
          summary: Entries of the event stream were lost before they were read.
          description: Have publishers send their recent events again, with no MAXLEN or MINID.
      - alert: TiebackDeliveryFailing
        expr: max(tieback_faults{kind="delivery_failing"}) > 0
        for: 10m
        labels: { severity: ticket }
        annotations:
          summary: A webhook or an address for people does not take its announcements.
          description: "`tieback status` names it, with the cure. They wait, and none is lost."
