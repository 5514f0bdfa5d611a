/* Loading a configuration with other files beside it. */
#pragma once

#include "fixture.h"

struct file {
	const char *name; /* NULL ends a list; may be one folder deep */
	const char *bytes;
	size_t length; /* 0: it is a string */
};

/*
 * The first file is the configuration. All are in a temporary folder while it loads. The problems
 * keep their file's name, as in "d/a.xml:3: message\n".
 */
struct outcome load_files(const struct file *files);
#define LOAD_FILES(...) load_files((const struct file[]){ __VA_ARGS__, { 0 } })

/* A configuration with that content, and documents d/a.xml and d/b.xml. The second may be NULL. */
struct outcome load_documents(const char *content, const char *a, const char *b);
/* It has loaded, with a line for each line of `beginnings`, which begins so. */
const struct directory *assert_warned(struct outcome outcome, const char *beginnings);
/* It has not loaded, and has one problem, which begins so. */
void assert_refused(struct outcome outcome, const char *beginning);

/* The smallest documents that load without a warning. None holds a line break. */
#define NS_POLICY " xmlns:cp='urn:ietf:params:xml:ns:common-policy'"
#define BARE_GROUP(content)                                                                        \
	"<group xmlns='urn:oma:xml:poc:list-service' "                                             \
	"xmlns:g='urn:3gpp:ns:mcpttGroupInfo:1.0'" NS_POLICY                                       \
	"><list-service uri='sip:g@x'>" content "</list-service></group>"
#define CLEAR                                                                                      \
	"<g:protect-media>false</g:protect-media>"                                                 \
	"<g:protect-floor-control-signalling>0</g:protect-floor-control-signalling>"
#define RULES(rules) "<cp:ruleset>" rules "</cp:ruleset>"
#define RULE(conditions, actions)                                                                  \
	"<cp:rule><cp:conditions>" conditions "</cp:conditions><cp:actions>" actions               \
	"</cp:actions></cp:rule>"
#define MAY_JOIN "<join-handling>true</join-handling>"
#define TWO_MEMBERS "<list><entry uri='sip:a@x'/><entry uri='sip:b@y'/></list>"
#define GROUP(content) BARE_GROUP(CLEAR TWO_MEMBERS RULES(RULE("", MAY_JOIN)) "" content)
#define BARE_PROFILE(index, content)                                                               \
	"<mcptt-user-profile xmlns='urn:3gpp:mcptt:user-profile:1.0'" NS_POLICY                    \
	" XUI-URI='sip:a@x' user-profile-index='" index "'>" content "</mcptt-user-profile>"
#define PROFILE(index, content)                                                                    \
	BARE_PROFILE(index,                                                                        \
	             RULES(RULE("", "<allow-private-call>1</allow-private-call>")) "" content)
#define BARE_SERVICE(domain, content)                                                              \
	"<service-configuration-info xmlns='urn:3gpp:ns:mcpttServiceConfig:1.0'>"                  \
	"<service-configuration-params domain='" domain "'><on-network>" content                   \
	"</on-network></service-configuration-params></service-configuration-info>"
#define SERVICE(content)                                                                           \
	BARE_SERVICE("MCPTT.example",                                                              \
	             "<signalling-protection>"                                                     \
	             "<confidentiality-protection>0</confidentiality-protection>"                  \
	             "<integrity-protection>0</integrity-protection></signalling-protection>"      \
	             "<protection-between-mcptt-servers>"                                          \
	             "<allow-signalling-protection>0</allow-signalling-protection>"                \
	             "<allow-floor-control-protection>0</allow-floor-control-protection>"          \
	             "</protection-between-mcptt-servers>" content)
