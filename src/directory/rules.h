/* The rule of each element that has one: see element_rule. */
#pragma once

#include "schema.h"

/* network_rules.c */
element_rule sip_rule, listen_rule, trust_rule, media_rule, admin_rule;
/* Checks that a listener can send to the URI in that attribute. Accepts NULL. */
void check_next_hop(const struct item *item, const char *attribute_name, const char *next_hop);

/* file_rules.c: for an element whose `file` the server writes. */
element_rule output_file_rule;

/* credential_rules.c */
element_rule tls_rule, tokens_rule, key_rule;
void check_credentials(const struct item *item, const struct user *user);
/* With the cause that errno gives. */
void report_bad_path(const struct item *item, const char *attribute_name, const char *path);

/* identity_rules.c */
element_rule server_rule, participating_rule, controlling_rule, non_controlling_rule;
element_rule user_rule, group_rule, member_rule, peer_rule;
/*
 * Indexes the item's record. False, and a problem, if the identity has been taken; just false for
 * NULL, which was missing or refused and has been reported.
 */
bool add_identity(const struct item *item, struct index *index, const char *attribute_name,
                  const char *identity);
/* What holds for a group from a document too. */
void settle_group(struct problems *problems, unsigned line, struct group *group);

/* radio_rules.c */
element_rule iwf_rule, radio_rule;
/* Once all users and groups are known: a radio that lists no groups has all that it is in. */
void affiliate_radios(struct snapshot *snapshot);

/* temporary_rules.c */
element_rule constituent_rule;
/* Makes the constituents of a temporary group its only members. */
void adopt_constituents(const struct item *item, struct group_record *record);
/* Checks that a <group> has the children of its type, and adopts them. */
void settle_constituents(const struct item *item, struct group_record *record);
/* Once all users, groups and peers are known. */
void check_regrouping(const struct directory *directory, const struct group_record *record,
                      struct problems *problems);

/* aliases.c */
element_rule alias_rule;
/* Once all users, groups and aliases are known. */
void check_aliases(struct snapshot *snapshot, struct problems *problems);

/* document_folder.c */
element_rule documents_rule;

/* By enum action, and by the bit of enum transport. Both end in NULL. */
extern const char *const action_names[];
extern const char *const transport_names[];
