/** Runs generated programs with and without the optimiser, and compares all that they do. */
package dev.escapade.guards.differential;
