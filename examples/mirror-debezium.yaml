# Loads a live MySQL database, and then follows it through a Debezium connector's topics. docs/debezium.md is the guide.
#
#   export SOURCE=mysql://reader@db1/erp TARGET=postgresql://loader@db2/erp
#   ./longshore run examples/mirror-debezium.yaml
name: erp-move
source: ${SOURCE}
target: ${TARGET}
mode: cdc_mirror
createTables: true
changes: {kafka: "localhost:9092", topicPrefix: erp}
