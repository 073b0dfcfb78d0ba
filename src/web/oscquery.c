/* No tree is kept. A request lists the methods at and below its path, and the containers follow
 * from their addresses, so the answer cannot fall behind the units. */
#include "oscquery.h"

#include "method.h"

#include "biosc/request.h"
#include "biosc/text.h"

#include <stdlib.h>
#include <string.h>

enum status { FOUND = 200, NO_CONTENT = 204, BAD_REQUEST = 400, NOT_FOUND = 404 };

/* Those from ACCESS on are optional, and so are listed as extensions. */
enum attribute { FULL_PATH, TYPE, CONTENTS, ACCESS, DESCRIPTION, RANGE, UNIT, VALUE, ATTRIBUTES };

static const char *const attribute_names[ATTRIBUTES] = {
    "FULL_PATH", "TYPE", "CONTENTS", "ACCESS", "DESCRIPTION", "RANGE", "UNIT", "VALUE"};

static const struct method answers[] = {
    {.address = ANSWER_OK,
     .tags = "s",
     .description = "The command that was obeyed",
     .access = ACCESS_READ},
    {.address = ANSWER_ERROR,
     .tags = "ss",
     .description = "The command that was refused, and the cause",
     .access = ACCESS_READ},
};

/* The methods whose addresses start with the same `length` bytes, which are the node's own. */
struct node {
    struct method *methods;
    size_t count, length;
};

struct page {
    struct scribe scribe;
    const struct naming *naming;
    int64_t now_ns;
};

static void add_if_within(struct node *node, const char *path, const struct method *method)
{
    if (address_is_within(method->address, path, node->length))
        node->methods[node->count++] = *method;
}

static size_t count_methods(const struct survey *survey)
{
    size_t count = COUNT_OF(answers);
    for (int id = 0; id < MAX_UNITS; id++)
        if (survey_unit(survey, id))
            count += (size_t)survey_unit(survey, id)->routes.count;
    for (const struct request_type *type = request_types; type->address; type++)
        count++;
    return count;
}

/* Its methods are for the caller to free. It has none if there is no such node. */
static struct node find_node(const struct survey *survey, const char *path)
{
    struct node node = {allocate(count_methods(survey), sizeof *node.methods), 0, strlen(path)};
    if (node.length > 0 && path[node.length - 1] == '/')
        node.length--;
    for (int id = 0; id < MAX_UNITS; id++) {
        const struct surveyed *surveyed = survey_unit(survey, id);
        for (int i = 0; surveyed && i < surveyed->routes.count; i++) {
            const struct route *route = &surveyed->routes.all[i];
            add_if_within(&node, path,
                          &(struct method){.address = route_address(route),
                                           .tags = message_head_tags(&route->head),
                                           .description = route->path->description,
                                           .access = ACCESS_READ,
                                           .surveyed = surveyed,
                                           .route = route});
        }
    }
    for (const struct request_type *type = request_types; type->address; type++)
        add_if_within(&node, path,
                      &(struct method){.address = type->address,
                                       .tags = type->tags,
                                       .description = type->description,
                                       .access = ACCESS_WRITE,
                                       .usage = type->usage});
    for (size_t i = 0; i < COUNT_OF(answers); i++)
        add_if_within(&node, path, &answers[i]);
    return node;
}

/* The node's own method. A mere container has one that is empty. */
static struct method method_of(const struct node *node)
{
    for (size_t i = 0; i < node->count; i++)
        if (!node->methods[i].address[node->length])
            return node->methods[i];
    return (struct method){.tags = "", .description = ""};
}

/* Moves the methods of the child that the first one is in to the front, keeping the order of the
 * path file. */
static struct node gather_child(struct method *methods, size_t count, size_t parent_length)
{
    const char *address = methods->address;
    struct node child = {methods, 1, parent_length + 1 + strcspn(address + parent_length + 1, "/")};
    for (size_t i = 1; i < count; i++) {
        if (!address_is_within(methods[i].address, address, child.length))
            continue;
        const struct method method = methods[i];
        memmove(methods + child.count + 1, methods + child.count,
                (i - child.count) * sizeof method);
        methods[child.count++] = method;
    }
    return child;
}

static void write_attribute(struct page *page, const struct node *node, const struct method *method,
                            enum attribute attribute);

static void write_node(struct page *page, const struct node *node)
{
    const struct method method = method_of(node);
    for (enum attribute attribute = 0; attribute < ATTRIBUTES; attribute++)
        write_attribute(page, node, &method, attribute);
}

static void write_contents(struct page *page, const struct node *node)
{
    bool is_open = false;
    for (size_t i = 0; i < node->count;) {
        if (!node->methods[i].address[node->length]) {
            i++;
            continue;
        }
        if (!is_open)
            scribe_open(&page->scribe, "CONTENTS", '{');
        is_open = true;
        const struct node child = gather_child(node->methods + i, node->count - i, node->length);
        char name[ADDRESS_SIZE];
        text_copy_part(name, sizeof name, child.methods->address + node->length + 1,
                       child.length - node->length - 1);
        scribe_open(&page->scribe, name, '{');
        write_node(page, &child);
        scribe_close(&page->scribe, '}');
        i += child.count;
    }
    if (is_open)
        scribe_close(&page->scribe, '}');
}

/* Writes nothing if the node has no such attribute. */
static void write_attribute(struct page *page, const struct node *node, const struct method *method,
                            enum attribute attribute)
{
    struct scribe *scribe = &page->scribe;
    const char *name = attribute_names[attribute];
    char path[ADDRESS_SIZE];
    switch (attribute) {
    case FULL_PATH:
        text_copy_part(path, sizeof path, node->methods->address, MAX(node->length, 1));
        scribe_text(scribe, name, path);
        break;
    case TYPE:
        if (*method->tags)
            scribe_text(scribe, name, method->tags);
        break;
    case CONTENTS:
        write_contents(page, node);
        break;
    case ACCESS:
        scribe_integer(scribe, name, method->access);
        break;
    case DESCRIPTION:
        if (*method->description)
            scribe_text(scribe, name, method->description);
        break;
    case RANGE:
        method_write_range(scribe, method);
        break;
    case UNIT:
        method_write_unit(scribe, method);
        break;
    default:
        method_write_value(scribe, method, page->naming, page->now_ns);
    }
}

static enum status write_one_attribute(struct page *page, const struct node *node, const char *name)
{
    enum attribute attribute = 0;
    while (attribute < ATTRIBUTES && !text_same(name, attribute_names[attribute]))
        attribute++;
    if (attribute == ATTRIBUTES)
        return BAD_REQUEST;

    const struct method method = method_of(node);
    if (attribute == VALUE && method.access != ACCESS_READ)
        return NO_CONTENT;
    write_attribute(page, node, &method, attribute);
    return FOUND;
}

static enum status write_path(struct page *page, const struct survey *survey, const char *path,
                              const char *query)
{
    const struct node node = find_node(survey, path);
    enum status status = FOUND;
    if (node.count == 0)
        status = NOT_FOUND;
    else if (query && *query)
        status = write_one_attribute(page, &node, query);
    else
        write_node(page, &node);
    free(node.methods);
    return status;
}

static void write_host_info(struct scribe *scribe, const struct oscquery_host *host)
{
    scribe_text(scribe, "NAME", "biosc");
    scribe_open(scribe, "EXTENSIONS", '{');
    for (enum attribute attribute = ACCESS; attribute < ATTRIBUTES; attribute++)
        scribe_flag(scribe, attribute_names[attribute], true);
    scribe_flag(scribe, "LISTEN", true);
    scribe_flag(scribe, "HTML", true);
    scribe_close(scribe, '}');
    if (host->osc_port == 0)
        return;
    if (host->osc_ip)
        scribe_text(scribe, "OSC_IP", host->osc_ip);
    scribe_integer(scribe, "OSC_PORT", host->osc_port);
    scribe_text(scribe, "OSC_TRANSPORT", "UDP");
}

struct oscquery_reply oscquery_answer(const struct survey *survey, const struct oscquery_host *host,
                                      const char *path, const char *query, int64_t now_ns)
{
    struct page page = {.naming = survey_naming(survey), .now_ns = now_ns};
    enum status status = FOUND;
    scribe_open(&page.scribe, NULL, '{');
    if (query && text_same(query, "HOST_INFO"))
        write_host_info(&page.scribe, host);
    else
        status = write_path(&page, survey, path, query);
    scribe_close(&page.scribe, '}');
    if (status == FOUND)
        return (struct oscquery_reply){FOUND, page.scribe.text, page.scribe.size};
    free(page.scribe.text);
    return (struct oscquery_reply){.status = (int)status};
}
