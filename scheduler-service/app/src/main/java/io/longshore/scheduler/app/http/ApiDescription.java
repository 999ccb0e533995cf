package io.longshore.scheduler.app.http;

import io.quarkus.smallrye.openapi.OpenApiFilter;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.eclipse.microprofile.openapi.OASFactory;
import org.eclipse.microprofile.openapi.OASFilter;
import org.eclipse.microprofile.openapi.models.OpenAPI;
import org.eclipse.microprofile.openapi.models.Operation;
import org.eclipse.microprofile.openapi.models.media.Content;
import org.eclipse.microprofile.openapi.models.media.Schema;
import org.eclipse.microprofile.openapi.models.media.Schema.SchemaType;
import org.eclipse.microprofile.openapi.models.security.SecurityScheme;

/** Adds to the OpenAPI document what holds for every route, and what scanning the Java types gets wrong. */
@OpenApiFilter(stages = OpenApiFilter.RunStage.BUILD)
public final class ApiDescription implements OASFilter {
    private static final String SCHEMAS = "#/components/schemas/";

    /** Records in Java, and plain text in JSON. */
    private static final List<String> NAMES = List.of("RunId", "TaskId", "LoaderId", "TableName", "Cursor");

    @Override
    public void filterOpenAPI(OpenAPI api) {
        api.addSecurityRequirement(OASFactory.createSecurityRequirement().addScheme("bearer"));
        api.getComponents()
                .addSecurityScheme(
                        "bearer",
                        OASFactory.createSecurityScheme()
                                .type(SecurityScheme.Type.HTTP)
                                .scheme("bearer")
                                .description("The API token, or an OIDC access token"))
                .addSchema("Job", job())
                .addSchema("ThrottleKeys", throttle())
                .addSchema("Accepted", of(SchemaType.OBJECT).addProperty("runId", of(SchemaType.STRING)))
                .addSchema(
                        "Problem",
                        of(SchemaType.OBJECT)
                                .addProperty("title", of(SchemaType.STRING))
                                .addProperty("status", of(SchemaType.INTEGER))
                                .addProperty("detail", of(SchemaType.STRING))
                                .addProperty(
                                        "errors",
                                        of(SchemaType.ARRAY)
                                                .items(OASFactory.createSchema().ref(SCHEMAS + "Mistake"))));
        api.getComponents().addSchema("JsonNode", OASFactory.createSchema().description("Any JSON"));
        NAMES.forEach(name -> api.getComponents().addSchema(name, of(SchemaType.STRING)));
    }

    @Override
    public Operation filterOperation(Operation operation) {
        operation.getResponses().removeAPIResponse("400");
        operation
                .getResponses()
                .setDefaultValue(OASFactory.createAPIResponse()
                        .description("What is wrong, and what to do")
                        .content(content("Problem", Problem.MEDIA_TYPE)));
        Map<String, String> bodies = Map.of("201", "SavedJob", "202", "Accepted");
        bodies.forEach(
                (status, schema) -> Optional.ofNullable(operation.getResponses().getAPIResponse(status))
                        .ifPresent(response -> response.content(content(schema, "application/json"))));
        // Bodies are taken as bytes, so that their mistakes get our own messages.
        if (operation.getRequestBody() != null) {
            Content body = switch (operation.getOperationId()) {
                case "drawPlan" -> content("PlanDocument", "application/json");
                case "setRunThrottle" -> content("ThrottleKeys", "application/json", "application/yaml");
                default -> content("Job", "application/json", "application/yaml");
            };
            operation
                    .getRequestBody()
                    .required(!"resumeRun".equals(operation.getOperationId()))
                    .content(body);
        }
        return operation;
    }

    /** Enums are written in lower case. */
    @Override
    public Schema filterSchema(Schema schema) {
        return schema.getEnumeration() == null
                ? schema
                : schema.enumeration(schema.getEnumeration().stream()
                        .<Object>map(constant -> constant.toString().toLowerCase(Locale.ROOT))
                        .toList());
    }

    private static Schema job() {
        return of(SchemaType.OBJECT)
                .description("The keys of docs/job.md. The source and the target are names of connections.")
                .addProperty("name", of(SchemaType.STRING))
                .addProperty("source", of(SchemaType.STRING))
                .addProperty("target", of(SchemaType.STRING))
                .addRequired("target")
                .additionalPropertiesSchema(OASFactory.createSchema());
    }

    private static Schema throttle() {
        return of(SchemaType.OBJECT)
                .description("What a job has under throttle. A limit that is left out is lifted.")
                .addProperty("rate", of(SchemaType.STRING).addExample("20MB/s"))
                .addProperty("maxReplicaLag", of(SchemaType.STRING).addExample("64MB"));
    }

    private static Content content(String schema, String... mediaTypes) {
        Content content = OASFactory.createContent();
        for (String type : mediaTypes) {
            content.addMediaType(
                    type,
                    OASFactory.createMediaType()
                            .schema(OASFactory.createSchema().ref(SCHEMAS + schema)));
        }
        return content;
    }

    private static Schema of(SchemaType type) {
        return OASFactory.createSchema().addType(type);
    }
}
