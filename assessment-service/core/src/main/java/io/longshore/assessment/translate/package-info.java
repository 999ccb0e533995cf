/** Translates another system's expressions and queries into PostgreSQL's, on their syntax trees. It asks no server. */
package io.longshore.assessment.translate;
