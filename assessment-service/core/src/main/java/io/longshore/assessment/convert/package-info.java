/** Decides what becomes of another system's expressions and views: each is translated and tried, or left to a person. */
package io.longshore.assessment.convert;
