#include "formats/csv_columns.h"

#include <strings.h>

enum {
    LONGEST_NAME = 32
};

static const char *const names[COLUMN_KIND_COUNT] = {
    [COLUMN_REMARK] = "age comment comments date desc description id index name no note notes "
                      "remark remarks timestamp uptime family addressfamily ipvers",
    [COLUMN_DESTINATION] = "address addr addressprefix dest destination destinationaddress "
                           "destinationcidr destinationcidrblock destinationip destinationnetwork "
                           "destinationprefix destnetwork destprefix dst dstaddress ip ipaddress "
                           "ipprefix net network networkaddress networkdestination networkprefix "
                           "route subnet",
    [COLUMN_PREFIX] = "cidr prefix",
    [COLUMN_LENGTH] = "bits destinationmask destmask genmask len length mask maskbits masklen "
                      "masklength netmask networkmask "
                      "pfxlen plen prefixlen prefixlength subnetmask",
    [COLUMN_GATEWAY] = "gateway gatewayaddress gatewayip gateways gw nexthop nexthopaddr "
                       "nexthopaddress nexthopgateway nexthopip nexthopipaddress nexthopips "
                       "nexthops nh via",
    [COLUMN_LABEL] = "as asn asnumber autonomoussystemnumber hop label nexthopas origin originas "
                     "originasn router target",
    [COLUMN_DEVICE] = "dev device egressinterface exitinterface if iface ifname interface "
                      "interfacealias interfacename intf nexthopif nexthopinterface oif oifs "
                      "outgoinginterface outinterface port",
    [COLUMN_WEIGHT] = "weight",
    [COLUMN_TYPE] = "action routetype type",
    [COLUMN_METRIC] = "cost metric priority routemetric",
    [COLUMN_DISTANCE] = "ad admindistance administrativedistance distance preference",
    [COLUMN_PROTOCOL] = "proto protocol",
    [COLUMN_TABLE] = "routingtable table tableid vrf vrfname",
    [COLUMN_ROUTER] = "host hostname node",
};

static enum csv_column find_name(struct span name)
{
    for (enum csv_column column = COLUMN_REMARK; column < COLUMN_KIND_COUNT; column++) {
        struct span rest = span_of(names[column]);
        for (struct span word; (word = span_take_word(&rest)).length > 0;) {
            if (word.length == name.length && memcmp(word.text, name.text, name.length) == 0)
                return column;
        }
    }
    return COLUMN_UNKNOWN;
}

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

enum csv_column csv_column_named(struct span name, bool *is_numbered)
{
    char letters[LONGEST_NAME];
    struct span plain = {letters, 0};
    *is_numbered = false;
    for (size_t i = 0; i < name.length && name.text[i] != '('; i++) {
        const char lower = (char)(name.text[i] | 0x20);
        if (plain.length == sizeof letters)
            return COLUMN_UNKNOWN;
        if (is_digit(name.text[i]) || (lower >= 'a' && lower <= 'z') || name.text[i] & 0x80)
            letters[plain.length++] = lower;
    }
    /* A column of row numbers is often called "#", or nothing. */
    if (plain.length == 0)
        return COLUMN_REMARK;
    while (plain.length > 0 && is_digit(letters[plain.length - 1])) {
        plain.length--;
        *is_numbered = true;
    }
    const enum csv_column column = find_name(plain);
    return !*is_numbered || column == COLUMN_GATEWAY ? column : COLUMN_UNKNOWN;
}

bool cell_is(struct span cell, const char *word)
{
    return cell.length == strlen(word) && strncasecmp(cell.text, word, cell.length) == 0;
}
