package io.longshore.scheduler.app.http;

import io.smallrye.config.ConfigMapping;

/** How callers of the API prove who they are. */
@ConfigMapping(prefix = "longshore.api")
public interface ApiConfig {

    /** There is no default: without a token the scheduler does not start. */
    String token();
}
