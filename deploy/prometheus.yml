# Scrapes the daemon of compose.yaml from its host. /metrics needs a viewer:
#   tieback user add prometheus --role viewer
global:
  scrape_interval: 15s
rule_files: [alerts.yml]
scrape_configs:
  - job_name: tieback
    authorization:
      credentials_file: tieback-token # beside this file; it holds that user's token
    static_configs:
      - targets: ["127.0.0.1:8470"]
