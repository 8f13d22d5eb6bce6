# shellcheck shell=bash
# Completion for fibcheck(1). Commands and options come from the program's own help.

_fibcheck_namespaces() {
    ip netns list 2>/dev/null | cut -d ' ' -f 1
}

_fibcheck_vrfs() {
    ip -brief link show type vrf 2>/dev/null | cut -d ' ' -f 1
}

_fibcheck_tables() {
    printf '%s\n' main local default
    cat /{etc,usr/share,usr/lib}/iproute2/rt_tables{,.d/*.conf} 2>/dev/null | awk '$1 ~ /^[1-9]/ {print $2}'
    _fibcheck_vrfs
}

# Prints the values of an option. It fails if they are files.
_fibcheck_values() {
    case $1 in
    --vrf) _fibcheck_vrfs ;;
    --table) _fibcheck_tables ;;
    --netns | --kernel | --frr | --from) _fibcheck_namespaces ;;
    --ignore-dev) ip -brief link 2>/dev/null | sed 's/[@ ].*//' ;;
    --ignore-proto) printf '%s\n' kernel boot static dhcp ra bgp ospf isis rip babel bird zebra ;;
    --match) printf '%s\n' gateway device weight encap src mtu ;;
    --format) printf '%s\n' text json prometheus nagios dot ;;
    --color) printf '%s\n' auto always never ;;
    --mrt-nexthop) printf '%s\n' ip neighbor-as origin-as ;;
    --input-format)
        printf '%s\n' auto snapshot plain csv iproute{,-json,-save,-batch} net-tools frr{,-json} bird mrt
        ;;
    --prefix | --ignore | --map | --settle | --wait | --interval | --timeout | --limit | --tos | --max-*) ;;
    *) return 1 ;;
    esac
}

# Names may hold any character, so they are matched as text and quoted. compgen -W would expand them.
# Usage: _fibcheck_offer TYPED [BEFORE] <NAMES
_fibcheck_offer() {
    local name
    while IFS= read -r name; do
        [[ $name != "$1"* ]] || COMPREPLY+=("${2-}$(printf %q "$name")")
    done
}

_fibcheck() {
    local line=${COMP_LINE:0:COMP_POINT} words current option values before=
    read -ra words <<<"$line"
    [[ $line != *[[:space:]] ]] || words+=('')
    current=${words[-1]}
    option=${words[-2]}
    # These take a value only after "=".
    [[ $option != --kernel && $option != --frr ]] || option=
    if [[ $current == --*=* ]]; then
        option=${current%%=*}
        current=${current#*=}
    fi
    COMPREPLY=()
    if [[ ($option == --vrf || $option == --table) && $current == *@* ]]; then
        before=${current%%@*}@
        [[ $COMP_WORDBREAKS != *@* ]] || before=@
        _fibcheck_offer "${current#*@}" "$before" < <(_fibcheck_namespaces)
    elif values=$(_fibcheck_values "$option"); then
        [[ -z $values ]] || _fibcheck_offer "$current" <<<"$values"
        compopt +o default 2>/dev/null
    elif [[ $current == -* ]]; then
        _fibcheck_offer "$current" < <("$1" --help | sed -n 's/^  \(-., \)\{0,1\}\(--[a-z-]*\).*/\2/p')
    elif [[ ${#words[@]} == 2 ]]; then
        _fibcheck_offer "$current" < <("$1" --help | sed -n '/^Usage/,/^$/s/^  fibcheck \[\{0,1\}\([a-z]*\).*/\1/p')
        [[ ${#COMPREPLY[@]} == 0 ]] || _fibcheck_offer "$current" < <(compgen -f -- "$current")
    fi
    return 0
}

complete -o default -F _fibcheck fibcheck
