package io.longshore.assessment.translate;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.longshore.sources.catalog.SourceSql;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import net.sf.jsqlparser.expression.BooleanValue;
import net.sf.jsqlparser.expression.DateTimeLiteralExpression;
import net.sf.jsqlparser.expression.DoubleValue;
import net.sf.jsqlparser.expression.Expression;
import net.sf.jsqlparser.expression.HexValue;
import net.sf.jsqlparser.expression.LongValue;
import net.sf.jsqlparser.expression.NullValue;
import net.sf.jsqlparser.expression.StringValue;

/** Translates literals. */
record Constants(Context context) {
    Optional<Value> of(Expression expression) {
        if (expression instanceof NullValue) {
            return Optional.of(Value.NULL);
        } else if (expression instanceof BooleanValue truth) {
            return Optional.of(Value.of(Boolean.toString(truth.getValue()), Kind.BOOLEAN));
        } else if (expression instanceof LongValue || expression instanceof DoubleValue) {
            return Optional.of(number(expression.toString()));
        } else if (expression instanceof HexValue hex) {
            return Optional.of(hexadecimal(hex));
        } else if (expression instanceof StringValue string) {
            return Optional.of(string(string));
        } else if (expression instanceof DateTimeLiteralExpression moment) {
            Value text = Value.string(context.syntax.name(moment.getValue()));
            return Optional.of(context.casts.to(Kind.valueOf(moment.getType().name()), text));
        }
        return Optional.empty();
    }

    private Value number(String digits) {
        boolean floats = digits.matches(".*[eE].*");
        Value number = floats ? Value.of(digits, Kind.FLOAT) : Value.number(new BigDecimal(digits));
        return floats ? number.cast(Kind.FLOAT) : number;
    }

    private Value hexadecimal(HexValue hex) {
        String digits = hex.getValue().replaceAll("(?i)^0x|^x|['\\s]", "");
        return context.isSqlite() && hex.getValue().startsWith("0")
                ? Value.number(new BigDecimal(new BigInteger(digits, 16)))
                : Value.string("\\x" + digits).cast(Kind.BYTES);
    }

    private Value string(StringValue string) {
        String text = context.syntax.string(string.getValue());
        String prefix = Objects.requireNonNullElse(string.getPrefix(), "n").toLowerCase(Locale.ROOT);
        if (text.isEmpty() && context.syntax.language() == SourceSql.Language.ORACLE) {
            return Value.NULL;
        } else if (prefix.equals("b")) {
            return Value.number(new BigDecimal(new BigInteger('0' + text, 2)));
        } else if (prefix.equals("_binary")) {
            return context.casts.to(Kind.BYTES, Value.string(text));
        }
        // Other character sets agree with UTF-8 only on ASCII, and MariaDB prints their further bytes as xE9.
        boolean legible = prefix.matches("n|_utf8\\w*")
                || (prefix.matches("_(?!ucs2|utf16|utf32)\\w+")
                        && text.matches("((?!x[89A-F]\\p{XDigit})\\p{ASCII})*+"));
        if (!legible || !UTF_8.newEncoder().canEncode(text)) {
            throw new Untranslatable("one of its strings is in another character set than UTF-8");
        }
        return Value.string(text);
    }
}
