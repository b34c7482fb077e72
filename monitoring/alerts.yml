groups:
  - name: escapade
    rules:
      - alert: EscapadeInternalFailure
        # The second half catches failures at start-up, which come before the first scrape.
        expr: |
          increase(escapade_failures_total[1h]) > 0
          or (escapade_failures_total > 0 unless escapade_failures_total offset 1h)
        labels:
          severity: warning
        annotations:
          summary: "Escapade had an internal error on {{ $labels.instance }}"
          description: "The method kept its original bytecode. The JVM's standard error names the cause."

      - alert: EscapadeKeepsReverting
        expr: increase(escapade_reverts_total[15m]) > 20
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: "Escapade keeps taking rewrites back on {{ $labels.instance }}"
          description: "The dashboard's events name the methods; exclude= leaves their classes alone."

      - alert: EscapadeHighCpu
        expr: rate(escapade_cpu_seconds_total[10m]) > 0.1
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: "Escapade uses over a tenth of a core on {{ $labels.instance }}"
          description: "It should settle after start-up. Narrow include=, or detach."

      - alert: EscapadeLostItsRewrites
        expr: escapade_methods_rewritten == 0 and max_over_time(escapade_methods_rewritten[6h]) > 0
        for: 30m
        labels:
          severity: info
        annotations:
          summary: "No method is rewritten any more on {{ $labels.instance }}"
          description: "Allocation is back at its original rate. The dashboard's guard events say why."
