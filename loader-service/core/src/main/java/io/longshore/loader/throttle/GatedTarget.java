package io.longshore.loader.throttle;

import io.longshore.common.plan.Destination;
import io.longshore.common.postgres.session.SupervisedThrough;
import io.longshore.common.read.Read;
import io.longshore.loader.writers.RowWriter;
import io.longshore.loader.writers.Target;
import java.util.List;

/** Passes a gate before each statement, and before each piece of a writer's rows. */
final class GatedTarget extends SupervisedThrough implements Target {
    private final Target target;
    private final Runnable gate;

    GatedTarget(Target target, Runnable gate) {
        super(target);
        this.target = target;
        this.gate = gate;
    }

    @Override
    public List<List<String>> run(String sql) {
        gate.run();
        return target.run(sql);
    }

    @Override
    public RowWriter writer(Destination destination, Read.Format format) {
        RowWriter writer = target.writer(destination, format);
        return new RowWriter() {
            @Override
            public void accept(byte[] bytes, int offset, int length, int rows) {
                gate.run();
                writer.accept(bytes, offset, length, rows);
            }

            @Override
            public long finish() {
                return writer.finish();
            }
        };
    }
}
