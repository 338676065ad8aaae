version: "2"
linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - gocritic
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
  settings:
    # The arrows of docs/architecture.md: what each folder may import from this module.
    depguard:
      rules:
        leaves:
          <<: &layer
            list-mode: lax
            deny: [{pkg: github.com/mxgen/mxgen, desc: see docs/architecture.md}]
          files:
            - "!$test"
            - "${config-path}/internal/text/**"
            - "${config-path}/internal/limit/**"
            - "${config-path}/internal/bitset/**"
            - "${config-path}/internal/support/**"
            - "${config-path}/internal/report/plot/**"
            - "${config-path}/internal/report/terminal/**"
            - "${config-path}/specs/**"
            - "${config-path}/generated/**"
          allow: [github.com/mxgen/mxgen/internal/text]
        ast:
          <<: *layer
          files: ["!$test", "${config-path}/internal/ast/**"]
          allow: [github.com/mxgen/mxgen/internal/text]
        ir:
          <<: *layer
          files: ["!$test", "${config-path}/internal/ir/**"]
          allow: [github.com/mxgen/mxgen/internal/ast, github.com/mxgen/mxgen/internal/bitset]
        analysis:
          <<: *layer
          files: ["!$test", "${config-path}/internal/analysis/**"]
          allow:
            - github.com/mxgen/mxgen/internal/ast
            - github.com/mxgen/mxgen/internal/ir
            - github.com/mxgen/mxgen/internal/analysis
            - github.com/mxgen/mxgen/internal/support
        machine:
          <<: *layer
          files: ["!$test", "${config-path}/internal/machine/**"]
          allow: [github.com/mxgen/mxgen/internal/ast, github.com/mxgen/mxgen/internal/bitset, github.com/mxgen/mxgen/internal/ir]
        model:
          <<: *layer
          files: ["!$test", "${config-path}/internal/model/**"]
          allow:
            - github.com/mxgen/mxgen/internal/ast
            - github.com/mxgen/mxgen/internal/machine
            - github.com/mxgen/mxgen/internal/limit
        search:
          <<: *layer
          files: ["!$test", "${config-path}/internal/verify/explore/**", "${config-path}/internal/verify/simulate/**"]
          allow:
            - github.com/mxgen/mxgen/internal/ast
            - github.com/mxgen/mxgen/internal/bitset
            - github.com/mxgen/mxgen/internal/machine
            - github.com/mxgen/mxgen/internal/model
            - github.com/mxgen/mxgen/internal/limit
        verify:
          <<: *layer
          files: ["!$test", "${config-path}/internal/verify/**"]
          allow:
            - github.com/mxgen/mxgen/internal/ast
            - github.com/mxgen/mxgen/internal/bitset
            - github.com/mxgen/mxgen/internal/ir
            - github.com/mxgen/mxgen/internal/analysis
            - github.com/mxgen/mxgen/internal/machine
            - github.com/mxgen/mxgen/internal/model
            - github.com/mxgen/mxgen/internal/limit
            - github.com/mxgen/mxgen/internal/verify
        # A proof trusts these, so they may not lean on the search for lemmas or on the checker.
        trusted:
          <<: *layer
          files:
            - "!$test"
            - "${config-path}/internal/verify/prove/smt/**"
            - "${config-path}/internal/verify/prove/system/**"
            - "${config-path}/internal/verify/prove/certificate/**"
            - "${config-path}/internal/verify/prove/tree/**"
          allow:
            - github.com/mxgen/mxgen/internal/ast
            - github.com/mxgen/mxgen/internal/bitset
            - github.com/mxgen/mxgen/internal/ir
            - github.com/mxgen/mxgen/internal/machine
            - github.com/mxgen/mxgen/internal/verify/prove/smt
            - github.com/mxgen/mxgen/internal/verify/prove/system
        cost:
          <<: *layer
          files: ["!$test", "${config-path}/internal/cost/**"]
          allow:
            - github.com/mxgen/mxgen/internal/ast
            - github.com/mxgen/mxgen/internal/machine
            - github.com/mxgen/mxgen/internal/model
            - github.com/mxgen/mxgen/internal/limit
            - github.com/mxgen/mxgen/internal/verify/explore
        export:
          <<: *layer
          files: ["!$test", "${config-path}/internal/export/**"]
          allow: [github.com/mxgen/mxgen/internal/ast, github.com/mxgen/mxgen/internal/ir, github.com/mxgen/mxgen/internal/export/spell]
        promela:
          <<: *layer
          files: ["!$test", "${config-path}/internal/export/promela/**"]
          allow: [github.com/mxgen/mxgen/internal/ast, github.com/mxgen/mxgen/internal/export/spell]
        emit:
          <<: *layer
          files: ["!$test", "${config-path}/internal/emit/**"]
          allow:
            - github.com/mxgen/mxgen/internal/ast
            - github.com/mxgen/mxgen/internal/ir
            - github.com/mxgen/mxgen/internal/analysis
            - github.com/mxgen/mxgen/internal/machine
            - github.com/mxgen/mxgen/internal/model
            - github.com/mxgen/mxgen/internal/support
            - github.com/mxgen/mxgen/internal/text
        verdicts:
          <<: *layer
          files: ["!$test", "${config-path}/internal/report/checkreport/**", "${config-path}/internal/report/proofreport/**"]
          allow:
            - github.com/mxgen/mxgen/internal/report/checkreport
            - github.com/mxgen/mxgen/internal/ast
            - github.com/mxgen/mxgen/internal/machine
            - github.com/mxgen/mxgen/internal/model
            - github.com/mxgen/mxgen/internal/verify
        dsl:
          <<: *layer
          files: ["!$test", "${config-path}/dsl/**"]
          allow:
            - github.com/mxgen/mxgen/dsl
            - github.com/mxgen/mxgen/specs
            - github.com/mxgen/mxgen/internal/ast
            - github.com/mxgen/mxgen/internal/text
        transforms:
          <<: *layer
          files: ["!$test", "${config-path}/transforms/**"]
          allow:
            - github.com/mxgen/mxgen/dsl
            - github.com/mxgen/mxgen/internal/ast
            - github.com/mxgen/mxgen/internal/ir
            - github.com/mxgen/mxgen/internal/analysis
            - github.com/mxgen/mxgen/internal/text
            - github.com/mxgen/mxgen/internal/verify/check
            - github.com/mxgen/mxgen/internal/report/checkreport
        gen:
          <<: *layer
          files: ["!$test", "${config-path}/gen/**"]
          allow:
            - github.com/mxgen/mxgen/dsl
            - github.com/mxgen/mxgen/internal/ast
            - github.com/mxgen/mxgen/internal/emit
            - github.com/mxgen/mxgen/internal/verify/check
        product:
          list-mode: lax
          files: ["!$test", "!${config-path}/internal/testkit/**", "!${config-path}/tests/**"]
          deny: [{pkg: github.com/mxgen/mxgen/internal/testkit, desc: it is for tests}]
    errcheck:
      # Reports are printed piecemeal to a terminal or a buffer; files are written whole, and that write is checked.
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
  exclusions:
    generated: disable
    rules:
      # Generated code keeps the shape of its spec, even where Go has a neater one.
      - path: ^(generated|tests/stress/fixtures)/
        linters: [gocritic]
formatters:
  enable:
    - gofmt
