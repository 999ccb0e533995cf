package io.longshore.scheduler.app.http;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.longshore.common.json.Json;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;

/** Makes the API write the same JSON as the command line. */
@Singleton
final class JsonFormat {

    @Produces
    @Singleton
    ObjectMapper mapper() {
        return Json.MAPPER;
    }
}
