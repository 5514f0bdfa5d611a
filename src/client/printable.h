/* A peer's text, made safe for a terminal, a line of output and JSON. */
#pragma once

/* Turns control characters, and octets that are not UTF-8, into question marks. */
void make_printable(char *text);
