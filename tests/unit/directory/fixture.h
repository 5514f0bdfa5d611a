/* Loading a configuration from a string. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "mcptt/base/macros.h"
#include "mcptt/directory/directory.h"

/* The parts of the smallest configuration. None holds a line break. */
#define SERVER(content) "<mcptt-server domain='mcptt.example'>" content "</mcptt-server>"
#define SIP "<sip><listen address='127.0.0.1'/></sip>"
#define MEDIA "<media address='127.0.0.1'/>"
#define ROLE "<controlling psi='sip:controlling@mcptt.example'/>"
#define WITH(content) SERVER(SIP MEDIA ROLE content)

/* The problems are in `outcome` without the file's name, each as "LINE: message\n". */
struct outcome {
	const struct directory *directory;
	char problems[8192];
};

struct refusal {
	const char *xml;
	const char *problem; /* how its one problem begins */
};

/* These fail the test if a problem does not name the file, or if anything reaches stderr. */
struct outcome load_path(const char *path);
struct outcome load_bytes(const void *bytes, size_t length);
struct outcome load_text(const char *xml);

const struct directory *assert_loaded(struct outcome outcome);
void assert_one_problem(struct outcome outcome, const char *beginning);
void assert_refusals(const struct refusal *refusals, size_t count);
