package io.longshore.system;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.job.Writer;
import io.longshore.common.message.ToScheduler;
import io.longshore.common.names.RunId;
import io.longshore.common.names.TableName;
import io.longshore.common.names.TaskId;
import io.longshore.common.plan.Destination;
import io.longshore.common.plan.Plan;
import io.longshore.common.plan.PlannedTable;
import io.longshore.common.plan.Recovery;
import io.longshore.common.plan.Step;
import io.longshore.common.plan.TableLock;
import io.longshore.common.plan.Task;
import io.longshore.common.read.Read;
import io.longshore.common.read.Slice;
import io.longshore.messaging.wire.Records;
import io.longshore.messaging.wire.Topic;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

@Cluster.Shared
class LargePlanIT {
    private static final int TABLES = 10_000;

    private final Random random = new Random(1);

    @Test
    void aPlanOfTenThousandTablesPassesABrokerWithDefaultLimits(Cluster cluster) throws Exception {
        List<PlannedTable> tables =
                IntStream.range(0, TABLES).mapToObj(i -> table()).toList();
        List<Task> tasks = tables.stream().map(table -> copy(table.name())).toList();
        var plan = new Plan(tables, List.of(), List.of(), List.of(), List.of(), tasks, Recovery.LEDGER, false);
        var sent = new ToScheduler.Assessed(
                new RunId("large"), 1, plan, Optional.empty(), Optional.empty(), Optional.empty());
        var records = Records.of(Topic.SCHEDULER, Optional.empty(), sent);
        assertThat(records).hasSizeGreaterThan(2);

        cluster.topics.send(records);

        ToScheduler received = cluster.topics.awaitMessage(
                Topic.SCHEDULER,
                message -> message instanceof ToScheduler.Assessed assessed
                        && assessed.run().equals(sent.run()));
        assertThat(received).isEqualTo(sent);
    }

    private PlannedTable table() {
        var name = new TableName("public", randomName());
        return new PlannedTable(
                name,
                1,
                100,
                8192,
                0,
                PlannedTable.Treatment.CREATE,
                List.of(),
                OptionalLong.empty(),
                Optional.empty(),
                Optional.empty());
    }

    private Task copy(TableName table) {
        List<String> columns = Stream.generate(this::randomName).limit(12).toList();
        List<Destination.Field> fields = columns.stream()
                .map(column -> new Destination.Field(column, "text"))
                .toList();
        var read = new Read(table, columns, Optional.empty(), Slice.WHOLE, Read.Format.BINARY, List.of(), List.of());
        List<Step> steps = List.of(
                new Step.Execute("CREATE TABLE " + table + " (" + String.join(" text, ", columns) + " text)"),
                new Step.Copy(
                        table,
                        Step.Copy.Part.ROWS,
                        List.of(),
                        List.of(read),
                        new Destination.Into(table, fields, true)));
        return new Task(
                new TaskId("copy " + table),
                Task.Kind.COPY,
                List.of(table),
                List.of(),
                List.of(),
                List.of(new TableLock(table, TableLock.Level.EXCLUSIVE)),
                Duration.ofMillis(5),
                0,
                true,
                Writer.COPY,
                List.of(),
                steps,
                Optional.empty());
    }

    /** Real names repeat, and so compress better than these. */
    private String randomName() {
        return "n" + HexFormat.of().toHexDigits(random.nextLong());
    }
}
