package io.longshore.loader.throttle;

import io.longshore.common.plan.Destination;
import io.longshore.common.postgres.session.SupervisedThrough;
import io.longshore.common.read.Read;
import io.longshore.loader.writers.RowWriter;
import io.longshore.loader.writers.Target;
import java.util.List;
import java.util.function.LongConsumer;

/** Passes a gate before each statement, and before each piece of a writer's rows. */
final class GatedTarget extends SupervisedThrough implements Target {
    private final Target target;
    private final Runnable gate;
    private final LongConsumer staged;

    /** @param staged is told of the bytes that go into temporary tables, which write no WAL yet */
    GatedTarget(Target target, Runnable gate, LongConsumer staged) {
        super(target);
        this.target = target;
        this.gate = gate;
        this.staged = staged;
    }

    @Override
    public List<List<String>> run(String sql) {
        gate.run();
        return target.run(sql);
    }

    @Override
    public RowWriter writer(Destination destination, Read.Format format) {
        RowWriter writer = target.writer(destination, format);
        boolean stages = destination instanceof Destination.Into into
                && into.table().schema().equals("pg_temp");
        return new RowWriter() {
            @Override
            public void accept(byte[] bytes, int offset, int length, int rows) {
                gate.run();
                writer.accept(bytes, offset, length, rows);
                if (stages) {
                    staged.accept(length);
                }
            }

            @Override
            public long finish() {
                return writer.finish();
            }
        };
    }
}
