package io.longshore.loader;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.longshore.common.errors.LongshoreException;
import io.longshore.common.json.Json;
import io.longshore.common.message.ToLoader;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.Task;
import io.longshore.common.postgres.session.Session;
import io.longshore.loader.hooks.HookRunner;
import io.longshore.loader.hooks.Network;
import io.longshore.loader.hooks.WebhookCall;
import io.longshore.loader.writers.Target;
import java.util.UUID;

/** Runs an attempt's hooks. A session that has run one is never used again, since nobody knows what it has set. */
final class AttemptHooks implements HookRunner {
    /** A procedure has tried to commit, which it can only do outside a transaction. */
    private static final String INVALID_TRANSACTION_TERMINATION = "2D000";

    private static final String READ_ONLY_TRANSACTION = "25006";

    private final ToLoader.Assign assign;
    private final Servers servers;
    private final Supervisor supervisor;
    private boolean usedTheTasksSession;

    AttemptHooks(ToLoader.Assign assign, Servers servers, Supervisor supervisor) {
        this.assign = assign;
        this.servers = servers;
        this.supervisor = supervisor;
    }

    @Override
    public void run(Step.RunHook hook, Session task) {
        if (hook.scope() == Step.RunHook.Scope.OWN_SESSION || !runsWithin(task, hook)) {
            Target own = supervisor.adopt(() -> servers.target(assign));
            // One by one, since statements that travel together share a transaction.
            hook.settings().forEach(own::run);
            runOutside(own, hook.sql());
            if (supervisor.release(own)) {
                own.close();
            }
        }
    }

    private static void runOutside(Session own, String sql) {
        try {
            own.run(sql);
        } catch (LongshoreException e) {
            // Elsewhere this is the sign of a failover. Here the attempt has just written its receipt.
            throw e.failure().code().equals(READ_ONLY_TRANSACTION)
                    ? LongshoreException.permanent(
                            READ_ONLY_TRANSACTION, e.failure().message())
                    : e;
        }
    }

    private boolean runsWithin(Session task, Step.RunHook hook) {
        usedTheTasksSession = true;
        task.run("SAVEPOINT hook");
        try {
            task.run("SET LOCAL " + Task.LOADING_SETTING + " = off");
            hook.settings().forEach(task::run);
            task.run(hook.sql());
            task.run("SET LOCAL " + Task.LOADING_SETTING + " = on");
            return true;
        } catch (LongshoreException e) {
            if (!e.failure().code().equals(INVALID_TRANSACTION_TERMINATION)) {
                throw e;
            }
            task.run("ROLLBACK TO hook");
            return false;
        }
    }

    @Override
    public void post(Step.Post post, TaskId task) {
        String key = UUID.nameUUIDFromBytes((assign.attempt().run() + " " + task).getBytes(UTF_8))
                .toString();
        WebhookCall call =
                supervisor.adopt(() -> new WebhookCall(post.webhook(), Network.real(servers.webhookHosts())));
        call.deliver(key, Json.write(post.notice().orElseThrow()));
    }

    boolean usedTheTasksSession() {
        return usedTheTasksSession;
    }
}
