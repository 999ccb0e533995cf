package io.longshore.architecture;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noFields;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.longshore.assessment.map.LeftoverSiblings;
import io.longshore.assessment.map.Load;
import io.longshore.assessment.map.Siblings;
import io.longshore.assessment.map.SwapScript;
import io.longshore.assessment.situation.Findings;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The rules that keep the planner a list of passes. */
class PlannerRulesTest {
    private static final String ROOT = "io.longshore.assessment";
    private static final JavaClasses ASSESSMENT = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages(ROOT);

    /** Each may use only those before it. */
    private static final List<String> PACKAGES = List.of(
            "sql",
            "translate",
            "closure",
            "situation",
            "select",
            "schema",
            "convert",
            "shape",
            "subset",
            "map",
            "suggest",
            "modes",
            "recover",
            "cycles",
            "hooks",
            "derived",
            "rights",
            "decide",
            "emit",
            "evolve",
            "mirror",
            "postgres");

    @Test
    void aPackageUsesOnlyThoseBeforeIt() {

        for (int place = 0; place < PACKAGES.size(); place++) {
            Stream<String> later = PACKAGES.stream().skip(place + 1).map(name -> ROOT + '.' + name);
            noClasses()
                    .that()
                    .resideInAPackage(ROOT + '.' + PACKAGES.get(place))
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(Stream.concat(later, Stream.of(ROOT)).toArray(String[]::new))
                    .check(ASSESSMENT);
        }
    }

    @Test
    void findingsAreCollectedWithinOneFunction() {
        noFields().should().haveRawType(Findings.class).check(ASSESSMENT);
        assertThat(ASSESSMENT.stream().flatMap(type -> type.getCodeUnits().stream()))
                .filteredOn(code -> !code.getName().startsWith("lambda$"))
                .noneMatch(code ->
                        code.getRawParameterTypes().stream().anyMatch(type -> type.isEquivalentTo(Findings.class)));
    }

    @Test
    void noPassKnowsAMode() {
        noClasses()
                .that()
                .resideInAnyPackage(PACKAGES.stream()
                        .filter(name -> !name.equals("modes"))
                        .map(name -> ROOT + '.' + name)
                        .toArray(String[]::new))
                .should()
                .dependOnClassesThat()
                .resideInAPackage(ROOT + ".modes")
                .check(ASSESSMENT);
    }

    @Test
    void siblingsAreKnownOnlyWhereTheyAreNamedAndWhereTheyAreSwapped() {
        noClasses()
                .that()
                .resideOutsideOfPackages(ROOT + ".map", ROOT + ".emit")
                .should()
                .dependOnClassesThat()
                .belongToAnyOf(Siblings.class, SwapScript.class, LeftoverSiblings.class)
                .check(ASSESSMENT);
    }

    @Test
    void oneFactoryMakesEveryLoad() {
        assertThat(ASSESSMENT.get(Load.class).getConstructorCallsToSelf().stream()
                        .map(call -> call.getOriginOwner())
                        .map(JavaClass::getSimpleName))
                .containsOnly("Load", "LoadFactory");
    }
}
