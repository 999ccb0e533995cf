package io.longshore.common.job.reader;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.snakeyaml.engine.v2.common.FlowStyle;
import org.snakeyaml.engine.v2.common.ScalarStyle;
import org.snakeyaml.engine.v2.nodes.MappingNode;
import org.snakeyaml.engine.v2.nodes.Node;
import org.snakeyaml.engine.v2.nodes.NodeTuple;
import org.snakeyaml.engine.v2.nodes.ScalarNode;
import org.snakeyaml.engine.v2.nodes.Tag;

/**
 * Flags that replace keys of a job, such as {@code jobs} or {@code throttle.rate}. They are checked as the keys
 * are, and never expanded, since the shell has done that.
 */
public record Overrides(Map<String, List<String>> byKey) {

    public static final Overrides NONE = new Overrides(Map.of());

    /** Null stands for a flag that was not given. */
    public Overrides with(String key, @Nullable String value) {
        return value == null ? this : withAll(key, List.of(value));
    }

    /** An empty list stands for a flag that was not given. */
    public Overrides withAll(String key, List<String> values) {
        Map<String, List<String>> all = new LinkedHashMap<>(byKey);
        if (!values.isEmpty()) {
            all.put(key, List.copyOf(values));
        }
        return new Overrides(all);
    }

    /** The section with this value for one of its keys. */
    static Node within(Optional<Node> section, String key, Node value) {
        List<NodeTuple> keys =
                new ArrayList<>(section.orElse(null) instanceof MappingNode written ? written.getValue() : List.of());
        keys.removeIf(tuple ->
                tuple.getKeyNode() instanceof ScalarNode name && name.getValue().equals(key));
        keys.add(new NodeTuple(new ScalarNode(Tag.STR, key, ScalarStyle.PLAIN), value));
        return new MappingNode(Tag.MAP, keys, FlowStyle.BLOCK);
    }

    /** Without the values, which may hold passwords. */
    @Override
    public String toString() {
        return "Overrides" + byKey.keySet();
    }
}
