# Loads a live MySQL or MariaDB database, and then follows its binary log. docs/mysql.md is the guide.
# Without --until-caught-up, it follows until `mirror finish`.
#
#   export SOURCE=mysql://reader@db1/erp TARGET=postgresql://loader@db2/erp
#   ./longshore run examples/mirror-mysql.yaml --until-caught-up
name: erp-move
source: ${SOURCE}
target: ${TARGET}
mode: cdc_mirror
schemaChanges: apply
