package io.longshore.cli.serve;

import io.longshore.common.address.FileAddress;
import io.longshore.common.address.SqliteAddress;
import io.longshore.common.connections.Connections;
import io.longshore.common.postgres.settings.ConnectionSettings;
import io.longshore.sources.Sources;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * One {@code --source} or {@code --target}.
 *
 * @param role {@code source} or {@code target}
 * @param url may hold a password
 */
record NamedUrl(String name, String role, String url) {
    private static final Pattern FORM = Pattern.compile("(\\w[\\w.-]{0,62})=(.+)", Pattern.DOTALL);

    static List<NamedUrl> parseAll(List<String> sources, List<String> targets) {
        List<NamedUrl> all = Stream.concat(
                        sources.stream().map(source -> parse("source", source)),
                        targets.stream().map(target -> parse("target", target)))
                .toList();
        if (sources.isEmpty() || targets.isEmpty()) {
            throw Usage.mistake("Jobs can use only the connections that serve is given. "
                    + "Name at least one --source NAME=URL and one --target NAME=URL.");
        }
        Map<String, String> urls = new HashMap<>();
        Set<NamedUrl> seen = new HashSet<>();
        for (NamedUrl connection : all) {
            // One database may be named twice, to have both roles.
            if (!seen.add(connection)
                    || !urls.computeIfAbsent(connection.name(), unused -> connection.url())
                            .equals(connection.url())) {
                throw Usage.mistake("Two connections are named " + connection.name() + ". Rename one.");
            }
        }
        return all;
    }

    private static NamedUrl parse(String role, String argument) {
        Matcher parts = FORM.matcher(argument);
        if (!parts.matches()) {
            throw Usage.mistake("--%s needs a name of letters, digits, _ . or - before its URL, as in --%s shop=URL."
                    .formatted(role, role));
        }
        // The services run in other folders, where a relative path would mean something else.
        String url = parts.group(2);
        return new NamedUrl(
                parts.group(1),
                role,
                FileAddress.isOne(url) || SqliteAddress.isOne(url)
                        ? Connections.parse(url, Map.of()).toString()
                        : url);
    }

    /** Throws what a service would throw over this URL. */
    void check(Map<String, String> environment) {
        if (role.equals("source")) {
            Sources.of(Connections.parse(url, environment));
        } else {
            ConnectionSettings.parse(url, environment);
        }
    }

    @Override
    public String toString() {
        return role + " " + name;
    }
}
