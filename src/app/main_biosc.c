#include "flags.h"
#include "listing.h"
#include "muse_io/call.h"
#include "muse_io/herald.h"
#include "server.h"
#include "standard_io.h"

#include "biosc/text.h"

#include <stdlib.h>
#include <string.h>

static int act(struct options *options)
{
    switch (options->action) {
    case ACTION_RUN:
        return server_run(options);
    case ACTION_HELP:
        options_print_help(stdout);
        break;
    case ACTION_VERSION:
        puts("biosc " BIOSC_VERSION);
        break;
    case ACTION_LIST_PATHS:
        list_paths(&options->naming, options->sources, options->source_count, stdout);
        break;
    }
    return EXIT_SUCCESS;
}

static int run_as_biosc(char **arguments)
{
    struct options *options = NEW(struct options);
    struct error error;
    const bool parsed = options_parse(options, arguments, &error);
    const int status = parsed ? act(options) : complain("biosc", &error, EXIT_WRONG_CALL);
    options_free(options);
    free(options);
    return status;
}

static int run_as_muse_io(char **arguments)
{
    struct muse_call *call = NEW(struct muse_call);
    struct error error;
    int status = EXIT_SUCCESS;
    const enum call_verdict verdict = muse_call_parse(call, arguments, "", &error);
    if (verdict == CALL_IS_WRONG) {
        status = complain("muse-io", &error, EXIT_WRONG_CALL);
    } else if (verdict == CALL_LACKS_HEADBAND) {
        status = complain("muse-io", &error, EXIT_FAILURE);
        fputs(FAILURE_LINE, stdout);
    } else if (call->options.action == ACTION_HELP) {
        muse_call_print_help(stdout);
    } else {
        status = act(&call->options);
    }
    muse_call_free(call);
    free(call);
    return status;
}

int main(int argc, char **argv)
{
    standard_io_begin();
    if (argc == 0)
        return run_as_biosc(argv);
    const char *slash = strrchr(argv[0], '/'), *name = slash ? slash + 1 : argv[0];
    return text_same(name, "muse-io") ? standard_io_end("muse-io", run_as_muse_io(argv + 1))
                                      : standard_io_end("biosc", run_as_biosc(argv + 1));
}
