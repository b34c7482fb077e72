# promtool test rules monitoring/alerts.test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - {series: 'escapade_failures_total{instance="healthy"}', values: 0x180}
      - {series: 'escapade_reverts_total{instance="healthy"}', values: 0+3x9 27x170}
      - {series: 'escapade_cpu_seconds_total{instance="healthy"}', values: 0+20x4 80+0.1x175}
      - {series: 'escapade_methods_rewritten{instance="healthy"}', values: 0x3 12x176}
      - {series: 'escapade_methods_rewritten{instance="observing"}', values: 0x180}
      - {series: 'escapade_failures_total{instance="failed-at-start"}', values: 1x180}
      - {series: 'escapade_failures_total{instance="sick"}', values: 0x100 1x80}
      - {series: 'escapade_reverts_total{instance="sick"}', values: 0+3x180}
      - {series: 'escapade_cpu_seconds_total{instance="sick"}', values: 0+20x180}
      - {series: 'escapade_methods_rewritten{instance="sick"}', values: 12x30 0x150}
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="EscapadeInternalFailure", instance="failed-at-start"}', value: 1}
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 120m
        exp_samples:
          - {labels: '{alertname="EscapadeInternalFailure", instance="sick"}', value: 1}
          - {labels: '{alertname="EscapadeKeepsReverting", instance="sick"}', value: 1}
          - {labels: '{alertname="EscapadeHighCpu", instance="sick"}', value: 1}
          - {labels: '{alertname="EscapadeLostItsRewrites", instance="sick"}', value: 1}
