/**
 * Alias analysis with reference sets: flow-sensitive, context-insensitive, and with a call graph
 * that grows as types are learnt.
 */
@NullMarked
package dev.escapade.analysis.alias;

import org.jspecify.annotations.NullMarked;
