package io.longshore.engine.sources;

import io.longshore.testkit.MySqlKind;

class MariaDbSuiteTest extends MySqlFamilySuite {
    MariaDbSuiteTest() {
        super(MySqlKind.MARIADB);
    }
}
