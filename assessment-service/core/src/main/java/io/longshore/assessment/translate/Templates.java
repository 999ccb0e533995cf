package io.longshore.assessment.translate;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The functions that translate by a formula. Each line of a table reads {@code names(kinds) kind = SQL}: the arguments are
 * converted to those kinds, and take the places of {@code $1}, {@code $2} and so on. {@code $now} is the present.
 */
final class Templates {
    private static final Pattern LINE = Pattern.compile("([\\w|]+)\\((.*?)\\) (\\w+) = (.*)");
    private static final Pattern PLACE = Pattern.compile("\\$(\\d|now)");

    private record Template(List<Kind> parameters, Kind result, String sql) {}

    private final Map<String, Template> byNameAndCount = new HashMap<>();

    Templates(String table) {
        table.lines().filter(line -> !line.isBlank()).forEach(line -> {
            Matcher parts = LINE.matcher(line);
            if (!parts.matches()) {
                throw new IllegalArgumentException(line);
            }
            List<Kind> parameters = Stream.of(parts.group(2).split(", "))
                    .filter(word -> !word.isEmpty())
                    .map(Templates::kind)
                    .toList();
            Template template = new Template(parameters, kind(parts.group(3)), parts.group(4));
            Stream.of(parts.group(1).split("\\|"))
                    .forEach(name -> byNameAndCount.put(name + '/' + parameters.size(), template));
        });
    }

    Optional<Value> call(String name, List<Value> arguments, Context context) {
        return Optional.ofNullable(byNameAndCount.get(name + '/' + arguments.size()))
                .map(template -> {
                    String sql = PLACE.matcher(template.sql())
                            .replaceAll(place -> Matcher.quoteReplacement(
                                    place.group(1).equals("now")
                                            ? context.clock
                                            : argument(
                                                    template,
                                                    Integer.parseInt(place.group(1)) - 1,
                                                    arguments,
                                                    context)));
                    return context.derived(Value.of('(' + sql + ')', template.result()), arguments);
                });
    }

    private static String argument(Template template, int place, List<Value> arguments, Context context) {
        return context.casts
                .to(template.parameters().get(place), arguments.get(place))
                .sql();
    }

    private static Kind kind(String word) {
        return Kind.valueOf(word.toUpperCase(Locale.ROOT));
    }
}
