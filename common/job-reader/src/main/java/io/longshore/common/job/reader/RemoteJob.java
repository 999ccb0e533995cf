package io.longshore.common.job.reader;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.longshore.common.job.Job;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.snakeyaml.engine.v2.api.DumpSettings;
import org.snakeyaml.engine.v2.api.lowlevel.Present;
import org.snakeyaml.engine.v2.api.lowlevel.Serialize;
import org.snakeyaml.engine.v2.common.FlowStyle;
import org.snakeyaml.engine.v2.common.ScalarStyle;
import org.snakeyaml.engine.v2.nodes.MappingNode;
import org.snakeyaml.engine.v2.nodes.Node;
import org.snakeyaml.engine.v2.nodes.NodeTuple;
import org.snakeyaml.engine.v2.nodes.ScalarNode;
import org.snakeyaml.engine.v2.nodes.SequenceNode;
import org.snakeyaml.engine.v2.nodes.Tag;

/**
 * A job that the command line hands to the services. They know neither its flags nor its environment, so both are
 * written into the text. A file that needs neither goes as it is, with its comments.
 */
public record RemoteJob(Job job, String text) {

    /** Mistakes are found here, where their lines are still those of the file. */
    public static RemoteJob read(byte[] file, Overrides overrides, Map<String, String> environment) {
        ReadContext context = new ReadContext(Optional.of(environment));
        Job job = JobReader.namingConnections(file, overrides, context);
        String written = JobReader.text(file);
        if (overrides.byKey().isEmpty() && !written.contains("${")) {
            return new RemoteJob(job, written);
        }
        List<NodeTuple> keys = new ArrayList<>();
        Optional<MappingNode> document = JobText.parse(file);
        Section top = Section.top(document, overrides, context);
        List<String> flagged = overrides.byKey().keySet().stream()
                .map(key -> key.split("\\.", 2)[0])
                .distinct()
                .toList();
        for (String key : flagged) {
            keys.add(new NodeTuple(
                    new ScalarNode(Tag.STR, key, ScalarStyle.PLAIN),
                    expanded(top.node(key).orElseThrow(), context)));
        }
        for (NodeTuple tuple : document.map(MappingNode::getValue).orElse(List.of())) {
            if (!(tuple.getKeyNode() instanceof ScalarNode key && flagged.contains(key.getValue()))) {
                keys.add(expanded(tuple, context));
            }
        }
        return new RemoteJob(job, yaml(new MappingNode(Tag.MAP, keys, FlowStyle.BLOCK)));
    }

    public byte[] document() {
        return text.getBytes(UTF_8);
    }

    private static NodeTuple expanded(NodeTuple tuple, ReadContext context) {
        return new NodeTuple(tuple.getKeyNode(), expanded(tuple.getValueNode(), context));
    }

    /** Writes aliases out, which {@link JobLimits} has allowed for. */
    private static Node expanded(Node node, ReadContext context) {
        Value value = new Value(node, "", context);
        if (node instanceof MappingNode mapping) {
            List<NodeTuple> tuples = mapping.getValue().stream()
                    .map(tuple -> expanded(tuple, context))
                    .toList();
            return new MappingNode(Tag.MAP, tuples, FlowStyle.BLOCK);
        }
        if (node instanceof SequenceNode sequence) {
            List<Node> items = sequence.getValue().stream()
                    .map(item -> expanded(item, context))
                    .toList();
            return new SequenceNode(Tag.SEQ, items, FlowStyle.BLOCK);
        }
        String text = ((ScalarNode) node).getValue();
        return text.contains("${")
                ? new ScalarNode(Tag.STR, value.expand(text).orElse(text), ScalarStyle.DOUBLE_QUOTED)
                : node;
    }

    private static String yaml(Node document) {
        DumpSettings settings = DumpSettings.builder().setSplitLines(false).build();
        return new Present(settings)
                .emitToString(new Serialize(settings).serializeOne(document).iterator());
    }
}
