package dev.escapade.analysis.world;

/** Names a class by its defining loader and internal name, without holding on to its bytes. */
public record ClassKey(Loader loader, String name) {}
