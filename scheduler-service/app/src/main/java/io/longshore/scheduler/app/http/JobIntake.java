package io.longshore.scheduler.app.http;

import io.longshore.common.job.Job;
import io.longshore.common.job.reader.InvalidJobException;
import io.longshore.common.job.reader.JobReader;
import io.longshore.messaging.config.NamedConnections;
import io.longshore.messaging.config.ServiceConfig.Role;
import jakarta.inject.Singleton;
import jakarta.ws.rs.core.Response;
import java.util.ArrayList;
import java.util.List;

/** Lets in only those jobs that use the operator's connections, each in the role that the operator gave it. */
@Singleton
final class JobIntake {
    private final List<String> sources;
    private final List<String> targets;

    JobIntake(NamedConnections connections) {
        sources = connections.names(Role.SOURCE);
        targets = connections.names(Role.TARGET);
    }

    Job read(byte[] document) {
        try {
            Job job = JobReader.forServices(document);
            checkConnections(job);
            return job;
        } catch (InvalidJobException e) {
            throw new Refusal(Response.Status.BAD_REQUEST, String.valueOf(e.getMessage()));
        }
    }

    void checkConnections(Job job) {
        List<String> mistakes = new ArrayList<>();
        if (!sources.contains(job.source())) {
            mistakes.add("No source is named %s. Use one of %s.".formatted(job.source(), sources));
        }
        if (!targets.contains(job.target())) {
            mistakes.add("No target is named %s. Use one of %s.".formatted(job.target(), targets));
        }
        if (!mistakes.isEmpty()) {
            throw new Refusal(Response.Status.BAD_REQUEST, String.join("\n", mistakes));
        }
    }
}
