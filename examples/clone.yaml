# Copies a whole database. An empty target gets the schema too.
#
#   export SOURCE_URL=postgresql://reader@db1/shop TARGET_URL=postgresql://loader@db2/shop
#   ./longshore run examples/clone.yaml --verify
name: clone
source: ${SOURCE_URL}
target: ${TARGET_URL}
