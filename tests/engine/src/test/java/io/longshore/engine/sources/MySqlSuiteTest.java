package io.longshore.engine.sources;

import io.longshore.testkit.MySqlKind;

class MySqlSuiteTest extends MySqlFamilySuite {
    MySqlSuiteTest() {
        super(MySqlKind.MYSQL);
    }
}
