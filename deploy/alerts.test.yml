# promtool test rules deploy/alerts.test.yml
# Each fault begins at minute 5. Its alert is silent before, and fires once it has waited its time.
rule_files: [alerts.yml]
tests:
  - interval: 1m
    input_series:
      - series: 'up{job="tieback"}'
        values: 1x4 0x30
    alert_rule_test:
      - { alertname: TiebackDown, eval_time: 4m }
      - alertname: TiebackDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: page }
            exp_annotations:
              summary: No Tieback daemon answers.
              description: >-
                Start it; its log says why it stopped. If it runs, check the scrape's token.
  - interval: 1m
    input_series:
      - series: 'tieback_service_up{service="database"}'
        values: 1x4 0x30
      - series: 'tieback_failure{what="database", cause="its disk is full or failing", cure="free some space there"}'
        values: _x5 1x30
    alert_rule_test:
      - { alertname: TiebackServiceAway, eval_time: 4m }
      - alertname: TiebackServiceAway
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: page, service: database }
            exp_annotations:
              summary: Tieback cannot use its database.
              description: "Cause: its disk is full or failing. Cure: free some space there."
  - interval: 1m
    input_series:
      - series: 'tieback_service_up{service="redis"}'
        values: 1x35
      - series: 'tieback_failure{what="redis", cause="its disk is full or failing", cure="free some space there"}'
        values: _x5 1x30
    alert_rule_test:
      - { alertname: TiebackTaskFailing, eval_time: 4m }
      - alertname: TiebackTaskFailing
        eval_time: 10m
        exp_alerts:
          - exp_labels:
              severity: ticket
              what: redis
              cause: its disk is full or failing
              cure: free some space there
            exp_annotations:
              summary: A daemon cannot use redis.
              description: "Cause: its disk is full or failing. Cure: free some space there."
  - interval: 1m
    input_series:
      - series: 'tieback_workers'
        values: 2x4 0x30
    alert_rule_test:
      - { alertname: TiebackNoWorkers, eval_time: 4m }
      - alertname: TiebackNoWorkers
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: page }
            exp_annotations:
              summary: No worker is ready, so versions are only repaired.
              description: Start one. If one runs and cannot take jobs, `tieback status` says why.
  - interval: 1m
    input_series:
      - series: 'tieback_oldest_event_seconds'
        values: 0x4 61+60x30
    alert_rule_test:
      - { alertname: TiebackEventsWaiting, eval_time: 4m }
      - alertname: TiebackEventsWaiting
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: page }
            exp_annotations:
              summary: Events have waited for over a minute.
              description: "`tieback status` names the service or the plan that holds them up."
  - interval: 1m
    input_series:
      - series: 'tieback_stream_backlog'
        values: 0 3 0 2 0 5x30
    alert_rule_test:
      - { alertname: TiebackEventsWaiting, eval_time: 4m }
      - alertname: TiebackEventsWaiting
        eval_time: 8m
        exp_alerts:
          - exp_labels: { severity: page }
            exp_annotations:
              summary: Events have waited for over a minute.
              description: "`tieback status` names the service or the plan that holds them up."
  - interval: 1m
    input_series:
      - series: 'tieback_plan_degraded{plan="fleet"}'
        values: 0x4 1x30
    alert_rule_test:
      - { alertname: TiebackDegraded, eval_time: 4m }
      - alertname: TiebackDegraded
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: ticket, plan: fleet }
            exp_annotations:
              summary: fleet is still owed a search.
              description: Its jobs fail or wait too long. Read the workers' logs, or add workers.
  - interval: 1m
    input_series:
      - series: 'tieback_events_total{outcome="rejected"}'
        values: 0x4 1x30
    alert_rule_test:
      - { alertname: TiebackEventsRejected, eval_time: 4m }
      - alertname: TiebackEventsRejected
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: ticket }
            exp_annotations:
              summary: Events were rejected, so a plan may be missing a fact.
              description: >-
                `tieback events --outcome rejected` says what to mend. Send each with a new id.
  - interval: 1m
    input_series:
      - series: 'tieback_plan_breach_days{plan="fleet"}'
        values: 0x4 3x30
    alert_rule_test:
      - { alertname: TiebackBreach, eval_time: 4m }
      - alertname: TiebackBreach
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: ticket, plan: fleet }
            exp_annotations:
              summary: fleet passes a deadline, a contract's end or a pin.
              description: "`tieback explain` says why. Move the limit, free a pin or add a vessel."
  - interval: 1m
    input_series:
      - series: 'tieback_plan_breach_days{plan="fleet"}'
        values: 0x35
      - series: 'tieback_faults{kind="passed_limit", plan="fleet"}'
        values: _x5 1x30
    alert_rule_test:
      - { alertname: TiebackBreach, eval_time: 4m }
      - alertname: TiebackBreach
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: ticket, plan: fleet }
            exp_annotations:
              summary: fleet passes a deadline, a contract's end or a pin.
              description: "`tieback explain` says why. Move the limit, free a pin or add a vessel."
  - interval: 1m
    input_series:
      - series: 'tieback_faults{kind="link_out_of_step"}'
        values: 0x35
      - series: 'tieback_faults{kind="link_out_of_step", plan="fleet"}'
        values: _x5 1x30
    alert_rule_test:
      - { alertname: TiebackLinkOutOfStep, eval_time: 4m }
      - alertname: TiebackLinkOutOfStep
        eval_time: 10m
        exp_alerts:
          - exp_labels: { severity: ticket, plan: fleet }
            exp_annotations:
              summary: fleet does not follow a plan that it waits on.
              description: >-
                `tieback status` names the link. Correct the other plan, or remove the link.
  - interval: 1m
    input_series:
      - series: 'tieback_faults{kind="damaged_version"}'
        values: 0x35
      - series: 'tieback_faults{kind="damaged_version", plan="fleet"}'
        values: _x5 1x30
    alert_rule_test:
      - { alertname: TiebackVersionDamaged, eval_time: 4m }
      - alertname: TiebackVersionDamaged
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: page, plan: fleet }
            exp_annotations:
              summary: The newest version of fleet is damaged, so its events wait.
              description: Run `tieback verify`, and `tieback rollback` to the last whole version.
  - interval: 1m
    input_series:
      - series: 'tieback_faults{kind="replan_failing"}'
        values: 0x35
      - series: 'tieback_faults{kind="replan_failing", plan="fleet"}'
        values: _x5 1x30
    alert_rule_test:
      - { alertname: TiebackReplanFailing, eval_time: 4m }
      - alertname: TiebackReplanFailing
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: page, plan: fleet }
            exp_annotations:
              summary: The replans of fleet fail.
              description: The daemon's log has the error. If it is memory, give the daemon more.
  - interval: 1m
    input_series:
      - series: 'tieback_faults{kind="event_set_aside"}'
        values: 0x35
      - series: 'tieback_faults{kind="event_set_aside", plan="fleet"}'
        values: _x5 1x30
    alert_rule_test:
      - { alertname: TiebackEventSetAside, eval_time: 4m }
      - alertname: TiebackEventSetAside
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: page, plan: fleet }
            exp_annotations:
              summary: An event killed the replan of fleet, and was rejected.
              description: >-
                Give the daemon more memory or split the plan, and send it again with a new id.
  - interval: 1m
    input_series:
      - series: 'tieback_faults{kind="event_id_taken",plan="fleet"}'
        values: 0x4 1x30
    alert_rule_test:
      - { alertname: TiebackEventIdTaken, eval_time: 4m }
      - alertname: TiebackEventIdTaken
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: ticket, plan: fleet }
            exp_annotations:
              summary: An event for fleet had no effect, as a user had taken its id.
              description: "`tieback status` names both authors. Send it again with a new id."
  - interval: 1m
    input_series:
      - series: 'tieback_faults{kind="entries_lost"}'
        values: 0x4 1x30
    alert_rule_test:
      - { alertname: TiebackEntriesLost, eval_time: 4m }
      - alertname: TiebackEntriesLost
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: page }
            exp_annotations:
              summary: Entries of the event stream were lost before they were read.
              description: >-
                Have publishers send their recent events again, with no MAXLEN or MINID.
  - interval: 1m
    input_series:
      - series: 'tieback_faults{kind="delivery_failing"}'
        values: 0x4 1x30
    alert_rule_test:
      - { alertname: TiebackDeliveryFailing, eval_time: 14m }
      - alertname: TiebackDeliveryFailing
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: ticket }
            exp_annotations:
              summary: A webhook or an address for people does not take its announcements.
              description: "`tieback status` names it, with the cure. They wait, and none is lost."
