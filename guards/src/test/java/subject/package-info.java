/** What generated programs use: classes of another package and loader, and a world to observe. */
package subject;
