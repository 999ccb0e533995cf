package io.longshore.scheduler.app;

import io.smallrye.config.ConfigMapping;

/** The history database, which all the schedulers of one installation share. */
@ConfigMapping(prefix = "longshore.store")
public interface StoreConfig {

    /** A libpq URL. The role must be able to create the schema {@code _longshore} there. */
    String url();
}
