package dev.escapade.agent.control;

/** The agent's answer: what to print, or why it could not do what was asked. */
public record Reply(boolean succeeded, String text) {}
