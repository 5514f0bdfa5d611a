/* Tells the service manager how the server is, if one has asked for that (sd_notify(3)). */
#pragma once

void supervisor_ready(void);
/* supervisor_ready() must follow, from this program or the one that takes its place. */
void supervisor_reloading(void);
void supervisor_stopping(void);
