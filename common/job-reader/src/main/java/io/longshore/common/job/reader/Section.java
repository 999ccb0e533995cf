package io.longshore.common.job.reader;

import io.longshore.common.text.Spelling;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.snakeyaml.engine.v2.nodes.MappingNode;
import org.snakeyaml.engine.v2.nodes.Node;
import org.snakeyaml.engine.v2.nodes.NodeTuple;
import org.snakeyaml.engine.v2.nodes.ScalarNode;

/** Keys and their values. It remembers which keys were asked for; any other is a mistake. */
final class Section {
    private record Entry(int line, Value value) {}

    private final ReadContext context;
    private final String path;
    private final int line;
    private final Map<String, Entry> entries = new LinkedHashMap<>();
    private final Set<String> known = new LinkedHashSet<>();

    /** The path is what messages put before a key: empty, or ending in a dot. */
    Section(ReadContext context, String path, int line) {
        this.context = context;
        this.path = path;
        this.line = line;
    }

    static Section top(Optional<MappingNode> document, Overrides overrides, ReadContext context) {
        Section top = new Section(context, "", 0);
        document.ifPresent(top::add);
        overrides.byKey().forEach((key, texts) -> top.override(key, Value.flag(key, texts, context)));
        return top;
    }

    /** A key with a dot replaces one key of a section, and leaves its others. */
    private void override(String key, Value flag) {
        String[] parts = key.split("\\.", 2);
        Value value = parts.length == 1
                ? flag
                : new Value(Overrides.within(node(parts[0]), parts[1], flag.node()), parts[0], context);
        entries.put(parts[0], new Entry(0, value));
    }

    Optional<Node> node(String key) {
        return Optional.ofNullable(entries.get(key)).map(entry -> entry.value().node());
    }

    /** Builds a value from this section, then reports the keys that building it did not ask for. */
    <T> T read(Function<Section, T> builder) {
        T built = builder.apply(this);
        entries.forEach((key, entry) -> {
            if (!known.contains(key)) {
                context.report(entry.line(), unknown(key));
            }
        });
        return built;
    }

    <T> Optional<T> get(String key, Function<Value, Optional<T>> reader) {
        return value(key).flatMap(reader);
    }

    <T> Optional<T> required(String key, Function<Value, Optional<T>> reader) {
        if (value(key).isEmpty()) {
            boolean hasFlag = path.isEmpty() && context.environment().isPresent();
            context.report(
                    line, path + key + " is missing. Add it to the job" + (hasFlag ? ", or give --" + key : "") + '.');
        }
        return get(key, reader);
    }

    <E extends Enum<E>> Optional<E> word(String key, E[] allowed) {
        return get(key, value -> value.word(List.of(allowed)));
    }

    /** One value, or a list of them. */
    <T> List<T> list(String key, Function<Value, Optional<T>> reader) {
        return value(key).map(value -> value.list(reader)).orElse(List.of());
    }

    /** Sections under names of the user's choosing, in the job's order. */
    <T> Map<String, T> named(String key, Function<Section, T> builder) {
        return values(key, value -> value.section(builder));
    }

    /** Single values under names of the user's choosing, in the job's order. */
    <T> Map<String, T> values(String key, Function<Value, Optional<T>> reader) {
        Map<String, T> byName = new LinkedHashMap<>();
        get(key, Value::keys)
                .ifPresent(names -> names.entries.forEach(
                        (name, entry) -> reader.apply(entry.value()).ifPresent(read -> byName.put(name, read))));
        return Collections.unmodifiableMap(byName);
    }

    boolean has(String key) {
        return value(key).isPresent();
    }

    private Optional<Value> value(String key) {
        known.add(key);
        return Optional.ofNullable(entries.get(key)).map(Entry::value).filter(value -> !value.isNull());
    }

    /** A mapping's own keys win over those that it merges in with {@code <<}. */
    void add(MappingNode mapping) {
        Map<String, Integer> seen = new HashMap<>();
        List<Value> merged = new ArrayList<>();
        for (NodeTuple tuple : mapping.getValue()) {
            int keyLine = Value.lineOf(tuple.getKeyNode());
            if (!(tuple.getKeyNode() instanceof ScalarNode scalar)) {
                context.report(keyLine, "a key must be a name. Put a value that starts with { or [ in quotes.");
                continue;
            }
            String key = scalar.getValue();
            if (key.length() > Value.LONGEST) {
                context.report(keyLine, "a key is longer than " + Value.LONGEST + " characters. Shorten it.");
                continue;
            }
            String label = path + (key.contains(":") || key.contains("@") ? "(a key)" : key);
            Value value = new Value(tuple.getValueNode(), label, context);
            Integer first = seen.putIfAbsent(key, keyLine);
            if (first != null) {
                context.report(keyLine, label + " is already set on line " + first + ". Remove one of the two.");
            } else if (key.equals("<<")) {
                merged.addAll(value.items());
            } else {
                entries.putIfAbsent(key, new Entry(keyLine, value));
            }
        }
        merged.forEach(this::merge);
    }

    private void merge(Value value) {
        if (value.node() instanceof MappingNode mapping) {
            add(mapping);
        } else {
            value.reject("must be an alias of other keys.");
        }
    }

    private String unknown(String key) {
        String nearest = Spelling.nearest(key, known).orElseThrow();
        String place = path.isEmpty() ? "" : " in " + path.substring(0, path.length() - 1);
        String unknown = "unknown key"
                + ReadContext.quotable(key).map(quoted -> ' ' + quoted).orElse("") + place;
        return Spelling.meant(key, known).isPresent()
                ? unknown + ". Did you mean \"" + nearest + "\"?"
                : unknown + ". The nearest is \"" + nearest + "\"; the keys here are " + String.join(", ", known) + '.';
    }
}
