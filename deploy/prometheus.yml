# Scrapes the daemon of compose.yaml from its host. With a token set, /metrics needs it too.
global:
  scrape_interval: 15s
rule_files: [alerts.yml]
scrape_configs:
  - job_name: tieback
    authorization:
      credentials_file: tieback-token # beside this file; it holds the value of TIEBACK_TOKEN
    static_configs:
      - targets: ["127.0.0.1:8470"]
