package io.longshore.sources.throttle;

import static org.assertj.core.api.Assertions.assertThat;

import io.longshore.common.postgres.session.RowSink;
import io.longshore.sources.changes.ChangeStream;
import io.longshore.sources.spi.ForwardingReader;
import io.longshore.sources.spi.LargeObjectSink;
import io.longshore.sources.spi.RowReader;
import io.longshore.sources.spi.SourceQuery;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The compiler does not miss a default method in a wrapper, which would then answer in the place of the source. */
class MeteredTest {
    @Test
    void everyCallReachesTheSource() {
        assertThat(Stream.of(ForwardingReader.class, MeteredStream.class)
                        .flatMap(wrapper -> Stream.of(wrapper.getMethods())))
                .filteredOn(method -> method.getDeclaringClass().isAssignableFrom(RowReader.class)
                        || method.getDeclaringClass().isAssignableFrom(ChangeStream.class))
                .filteredOn(method -> method.getDeclaringClass().isInterface())
                .isEmpty();
    }

    @Test
    void everyReadOfRowsIsMetered() {
        List<Class<?>> sinks = List.of(RowSink.class, LargeObjectSink.class, SourceQuery.Rows.class);
        assertThat(MeteredReader.class.getMethods())
                .filteredOn(method -> !Collections.disjoint(sinks, List.of(method.getParameterTypes())))
                .isNotEmpty()
                .allMatch(method -> method.getDeclaringClass() == MeteredReader.class);
    }
}
