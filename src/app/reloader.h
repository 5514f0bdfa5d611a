/* Reads the configuration anew on another thread, and swaps it in if it is sound. */
#pragma once

#include "mcptt/admin/admin.h"

struct reloader;

/* `done` hears of every reload, before those who asked for it. `path` must last. */
int reloader_start(struct reloader **out, struct node *node, const char *path, reload_done *done,
                   void *owner);
/* Waits for a reload that is under way, applies nothing and tells nobody. Accepts NULL. */
void reloader_stop(struct reloader *reloader);
/* The file is read after this call. `done` may be NULL. False if memory ran out. */
bool reloader_ask(struct reloader *reloader, reload_done *done, void *asker);
