# Replaces all the rows of a staging copy each time it runs. The role must own the target's tables.
#
#   export SOURCE_URL=postgresql://reader@db1/shop TARGET_URL=postgresql://owner@staging/shop
#   ./longshore run examples/refresh.yaml --resume
name: refresh
source: ${SOURCE_URL}
target: ${TARGET_URL}
mode: truncate
constraints: rebuild
triggers: disable
failFast: true
tableTimeout: 30m
runTimeout: 2h
