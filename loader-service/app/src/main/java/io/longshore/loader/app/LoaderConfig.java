package io.longshore.loader.app;

import io.smallrye.config.ConfigMapping;
import io.smallrye.config.WithDefault;
import java.time.Duration;

/** What only a loader is told. */
@ConfigMapping(prefix = "longshore.loader")
public interface LoaderConfig {

    /** Starts the loader's id, which people see in logs and in the audit trail. */
    @WithDefault("loader")
    String name();

    /** How many attempts it runs at once. */
    @WithDefault("4")
    int slots();

    @WithDefault("1s")
    Duration heartbeat();

    /** How long its attempts may go on after SIGTERM. Those that take longer are left to other loaders. */
    @WithDefault("20s")
    Duration drain();
}
