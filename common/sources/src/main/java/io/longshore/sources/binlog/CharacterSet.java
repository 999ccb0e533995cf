package io.longshore.sources.binlog;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.longshore.sources.jdbc.SqlSession;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/**
 * Turns stored text into UTF-8 as the server does. Java's tables for the older sets differ from the server's here and
 * there, so the server is asked, once for each character that comes.
 */
final class CharacterSet {
    private static final int CHARACTERS_PER_QUERY = 500;
    private static final byte[] MEANINGLESS = {};
    private static final Set<String> SHIFT_JIS = Set.of("sjis", "cp932");
    private static final Set<String> EUC_JP = Set.of("ujis", "eucjpms");
    private static final Set<String> TWO_BYTES = Set.of("big5", "euckr", "gb2312", "gbk", "gb18030");
    private static final Map<String, String> UNICODE =
            Map.of("ucs2", "UTF-16BE", "utf16", "UTF-16BE", "utf16le", "UTF-16LE");

    private final String name;
    private final SqlSession session;
    private final boolean singleBytes;

    /** By the stored bytes of a character, as one number. */
    private final Map<Long, byte[]> known = new HashMap<>();

    CharacterSet(String name, SqlSession session) {
        this.name = name;
        this.session = session;
        this.singleBytes = !SHIFT_JIS.contains(name) && !EUC_JP.contains(name) && !TWO_BYTES.contains(name);
    }

    /** Empty if it holds bytes that mean nothing in this set. */
    Optional<byte[]> toUtf8(byte[] stored) {
        if (name.startsWith("utf8")) {
            return Optional.of(stored);
        } else if (UNICODE.containsKey(name) || name.equals("utf32")) {
            return fromUnicode(stored);
        } else if (!name.equals("swe7") && !SHIFT_JIS.contains(name) && isAscii(stored)) {
            return Optional.of(stored);
        }
        List<Long> characters = characters(stored);
        learn(characters.stream()
                .filter(character -> !known.containsKey(character))
                .distinct()
                .toList());
        ByteArrayOutputStream utf8 = new ByteArrayOutputStream(stored.length);
        for (Long character : characters) {
            byte[] converted = requireNonNull(known.get(character));
            if (converted.length == 0) {
                return Optional.empty();
            }
            utf8.writeBytes(converted);
        }
        return Optional.of(utf8.toByteArray());
    }

    byte[] fromUtf8(byte[] utf8) {
        return session.one(
                "SELECT cast(convert(_utf8mb4 x'%s' USING %s) AS binary)"
                        .formatted(HexFormat.of().formatHex(utf8), name),
                row -> row.getBytes(1));
    }

    /** Java's decoder of UTF-32 would drop a leading U+FEFF. */
    private Optional<byte[]> fromUnicode(byte[] stored) {
        try {
            CharSequence text = name.equals("utf32")
                    ? codePoints(Cursor.of(stored))
                    : Charset.forName(requireNonNull(UNICODE.get(name)))
                            .newDecoder()
                            .decode(ByteBuffer.wrap(stored));
            ByteBuffer utf8 = UTF_8.newEncoder().encode(CharBuffer.wrap(text));
            byte[] bytes = new byte[utf8.remaining()];
            utf8.get(bytes);
            return Optional.of(bytes);
        } catch (CharacterCodingException e) {
            return Optional.empty();
        }
    }

    private static CharSequence codePoints(Cursor stored) {
        StringBuilder text = new StringBuilder();
        while (stored.remaining() > 0) {
            text.appendCodePoint((int) stored.bigEndian(4));
        }
        return text;
    }

    private static boolean isAscii(byte[] stored) {
        for (byte next : stored) {
            if (next < 0) {
                return false;
            }
        }
        return true;
    }

    private List<Long> characters(byte[] stored) {
        List<Long> characters = new ArrayList<>(stored.length);
        Cursor rest = Cursor.of(stored);
        while (rest.remaining() > 0) {
            characters.add(rest.bigEndian(singleBytes ? 1 : Math.min(rest.remaining(), width(rest.ahead(0)))));
        }
        return characters;
    }

    private int width(Cursor character) {
        int lead = character.octet();
        if (lead <= 0x80 || (SHIFT_JIS.contains(name) && lead >= 0xA0 && lead < 0xE0)) {
            return 1;
        } else if (name.equals("gb18030") && character.remaining() > 0 && character.octet() <= '9') {
            return 4;
        }
        return EUC_JP.contains(name) && lead == 0x8F ? 3 : 2;
    }

    private void learn(List<Long> characters) {
        for (int from = 0; from < characters.size(); from += CHARACTERS_PER_QUERY) {
            List<Long> some = characters.subList(from, Math.min(characters.size(), from + CHARACTERS_PER_QUERY));
            String query = some.stream()
                    .map(character ->
                            "hex(convert(convert(x'%02x' USING %s) USING utf8mb4))".formatted(character, name))
                    .collect(joining(", ", "SELECT ", ""));
            session.stream(query, 1, row -> {
                for (int i = 0; i < some.size(); i++) {
                    String hex = Objects.requireNonNullElse(row.getString(i + 1), "");
                    boolean replaced = hex.startsWith("3F") && some.get(i) != '?';
                    known.put(
                            some.get(i), replaced ? MEANINGLESS : HexFormat.of().parseHex(hex));
                }
            });
        }
    }
}
