/** Other people's tests, hosts, runtimes and agents, each with the agent and without. */
package dev.escapade.agent.compatibility;
