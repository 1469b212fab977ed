-- Decodes the private objects and TLVs of gmpls-emu, and shows labels as wavelengths or slots.
-- Install it with `gmpls-emu wireshark install`.

local ENTERPRISE = 32473

-- One entry for each private object. Its fields follow the enterprise number, in this order.
-- A field is {name, title, type}: uint8, uint16, uint32, uint64, ipv4, float or flag (a word's lowest bit);
-- or noise (a word, also shown as a GSNR), or string (all that is left).
-- The last one may have `repeats`, or `per_label` to repeat for each label of the Label Set.
-- With `rows_from`, the fields from that one on repeat together. `names` words a field's values.
-- The display filter for a field is gmpls_emu.<object's name>.<field's name>.
local PRIVATE = {
    ["188/1"] = { name = "suggested_vector", title = "Suggested Vector",
        { "weight", "Weight", "uint32", per_label = true } },
    ["189/1"] = { name = "contention_detection", title = "Contention Detection",
        { "detected", "Contention detected", "flag" } },
    ["252/1"] = { name = "preemption_cost", title = "Pre-emption Cost", rows_from = 3,
        { "purpose", "Purpose", "uint16", names = { [0] = "Pre-empt nothing", "Survey",
            "Survey both ways", "Answer to a survey" } },
        { "priority", "Set-up priority", "uint16" },
        { "label", "Wavelength or first slot", "uint16" }, { "victims", "Victims", "uint16" },
        { "rank", "Their rank", "uint16" }, { "reserved", "Reserved", "uint16" } },
    ["253/1"] = { name = "signal_quality", title = "Signal Quality",
        { "metres", "Metres so far", "uint32" }, { "noise", "Noise so far", "noise" },
        { "mode", "Transceiver mode", "string" } },
    ["254/1"] = { name = "crankback_counters", title = "Crankback Counters",
        { "h1", "Intra-domain crankbacks left", "uint16" },
        { "h2", "Inter-domain crankbacks left", "uint16" } },
    ["254/2"] = { name = "holding_time", title = "Holding Time",
        { "milliseconds", "Milliseconds left", "uint64" } },
    ["254/3"] = { name = "congested_exit", title = "Congested Exit",
        { "router", "Border node", "ipv4" },
        { "interface", "Interface", "uint32" },
        { "milliseconds", "Milliseconds until a wavelength is free", "uint64" } },
    ["190/1"] = { name = "link_mark", title = "Link Mark",
        { "router", "Downstream router", "ipv4" }, { "interface", "Its interface", "uint32" },
        { "mark", "Make-before-break (1 likely, 2 unlikely, 3 impossible)", "uint32" } },
}

-- Our sub-TLV of a TE LSA's Link TLV, in the same form.
local LINK_QUALITY = { name = "link_quality", title = "Link Quality",
    { "metres", "Metres", "uint32" }, { "noise", "Noise", "noise" } }

-- Standard objects whose labels Wireshark shows as bare integers, or not at all.
local LABELS = {
    ["16/2"] = { name = "label", title = "Label" },
    ["34/2"] = { name = "recovery_label", title = "Recovery Label" },
    ["35/2"] = { name = "upstream_label", title = "Upstream Label" },
    ["129/2"] = { name = "suggested_label", title = "Suggested Label" },
    ["36/1"] = { name = "label_set", title = "Label Set", set = true },
    ["130/1"] = { name = "acceptable_label_set", title = "Acceptable Label Set", set = true },
    ["20/1"] = { name = "ero_label", title = "ERO Label", route = true },
    ["21/1"] = { name = "rro_label", title = "RRO Label", route = true },
    ["pcep"] = { name = "pcep_label", title = "PCEP Label", route = true },
    ["6/3"] = { name = "error_label", title = "Label in Error", tlvs = true },
}

local SIZES = { uint8 = 1, uint16 = 2, uint32 = 4, uint64 = 8, ipv4 = 4, float = 4, flag = 4,
    noise = 4 }
local MAX_WAVELENGTHS = 1024

local proto = Proto("gmpls_emu", "gmpls-emu")
proto.prefs.first = Pref.string("Wavelength 0 (THz)", "193.1", 
    "`channels.first` of the lab. On the flexible grid, the lower edge of slot 0")
proto.prefs.spacing = Pref.string("Channel spacing (GHz)", "50", "`channels.spacing` of the lab")
local wavelengths = ProtoField.string("gmpls_emu.wavelengths", "Wavelengths")
local flexi_n = ProtoField.int16("gmpls_emu.n", "n")
local flexi_m = ProtoField.uint16("gmpls_emu.m", "Width in slots (m)")
local free_slots = ProtoField.string("gmpls_emu.free_slots", "Free slots")
local primary_hop = ProtoField.string("gmpls_emu.primary_route", "Primary Path Route")
local registered = { wavelengths, flexi_n, flexi_m, free_slots, primary_hop }
local bad_length = ProtoExpert.new("gmpls_emu.bad_length", "The length does not fit the fields",
    expert.group.PROTOCOL, expert.severity.WARN)

local function register(field)
    registered[#registered + 1] = field
    return field
end

local function register_private(object)
    object.field = register(ProtoField.none("gmpls_emu." .. object.name, object.title))
    for _, spec in ipairs(object) do
        local filter = "gmpls_emu." .. object.name .. "." .. spec[1]
        if spec[3] == "flag" then
            spec.field = register(ProtoField.bool(filter, spec[2], 32, nil, 1))
        elseif spec[3] == "noise" then
            spec.field = register(ProtoField.uint32(filter, spec[2]))
            spec.gsnr = register(ProtoField.double("gmpls_emu." .. object.name .. ".gsnr", "GSNR"))
        elseif spec.names then
            spec.field = register(ProtoField[spec[3]](filter, spec[2], base.DEC, spec.names))
        else
            spec.field = register(ProtoField[spec[3]](filter, spec[2]))
        end
    end
end

for _, object in pairs(PRIVATE) do register_private(object) end
register_private(LINK_QUALITY)
for _, object in pairs(LABELS) do
    object.field = register(ProtoField.uint16("gmpls_emu." .. object.name, object.title))
end
proto.fields = registered
proto.experts = { bad_length }

local rsvp, ospf = Field.new("rsvp"), Field.new("ospf")
local pcep_label = Field.new("pcep.subobj.label_control.label")

local function objects_of(message)
    local found, start = {}, 8
    while start + 4 <= message:len() do
        local length = message:range(start, 2):uint()
        if length < 4 or start + length > message:len() then break end
        local code = message:range(start + 2, 1):uint() .. "/" .. message:range(start + 3, 1):uint()
        found[#found + 1] = { code = code, bytes = message:range(start, length) }
        start = start + length
    end
    return found
end

-- By a DWDM label's first seven bits, its spacing in GHz (RFC 6205 3.2).
local SPACINGS = { [0x11] = 100, [0x12] = 50, [0x13] = 25, [0x14] = 12.5 }

-- The frequency of wavelength 0 and the spacing, in GHz.
local function channels()
    local first, spacing = tonumber(proto.prefs.first) or 193.1, tonumber(proto.prefs.spacing) or 0
    return math.floor(first * 4000 + 0.5) / 4, spacing > 0 and spacing or 50
end

local FLEXI_GRID = 0x35 -- the first seven bits of a flexi-grid label (RFC 7699 4.1)

-- The width in slots of a flexi-grid label, or nil for any other.
local function width_at(bytes, start)
    if start + 8 <= bytes:len() and bytes:range(start, 1):bitfield(0, 7) == FLEXI_GRID then
        return bytes:range(start + 4, 2):uint()
    end
end

-- How many channels a label lies above wavelength 0, or nil. It may lie between two.
-- With a `width`, how many slots a flexi-grid label of that width begins above slot 0.
local function position(bytes, start, width)
    local first, spacing = channels()
    if width then
        if width_at(bytes, start) ~= width then return nil end
        return (193100 + (bytes:range(start + 2, 2):int() - width) * 6.25 - first) / 12.5
    end
    local step = start + 4 <= bytes:len() and SPACINGS[bytes:range(start, 1):bitfield(0, 7)]
    if step then return (193100 + bytes:range(start + 2, 2):int() * step - first) / spacing end
end

-- The wavelength or the first slot that a label names, or nil.
local function channel(bytes, start, width)
    local n = position(bytes, start, width)
    if n and n % 1 == 0 and n >= 0 and n < MAX_WAVELENGTHS then return math.floor(n) end
end

-- The width that a message's SSON TSPEC or FLOWSPEC gives (RFC 7792 4.1), or nil.
local function width_of(objects)
    for _, object in ipairs(objects) do
        if (object.code == "12/8" or object.code == "9/8") and object.bytes:len() == 8 then
            return object.bytes:range(4, 2):uint()
        end
    end
end

-- The wavelengths or first slots that all the objects with this code allow, lowest first
-- (RFC 3473 2.6.1).
local function allowed(objects, code)
    local included, excluded, width = nil, {}, width_of(objects)
    local size = width and 8 or 4
    for _, object in ipairs(objects) do
        local bytes = object.bytes
        if object.code == code and bytes:len() >= 8 then
            local action = bytes:range(4, 1):uint()
            if action % 2 == 0 then included = included or {} end
            local marks = action % 2 == 0 and included or excluded
            if action >= 2 then
                local first = math.max(math.ceil(position(bytes, 8, width) or 0), 0)
                local last = position(bytes, 8 + size, width) or MAX_WAVELENGTHS
                for n = first, math.floor(math.min(last, MAX_WAVELENGTHS)) do marks[n] = true end
            else
                for start = 8, bytes:len() - size, size do
                    marks[channel(bytes, start, width) or -1] = true
                end
            end
        end
    end
    local list = {}
    for n = 0, MAX_WAVELENGTHS - 1 do
        if (not included or included[n]) and not excluded[n] then list[#list + 1] = n end
    end
    return list
end

local function as_ranges(list)
    local parts, first = {}, 1
    for index, n in ipairs(list) do
        if list[index + 1] ~= n + 1 then
            parts[#parts + 1] = index == first and tostring(n) or list[first] .. "-" .. n
            first = index + 1
        end
    end
    return #parts > 0 and table.concat(parts, " ") or "none"
end

-- A wavelength, or `width` slots from number n, with the central frequency.
local function named(n, width)
    local first, spacing = channels()
    if width then
        local centre = (first + n * 12.5 + width * 6.25) / 1000
        return string.format("Slots %d-%d (%.5f THz)", n, n + width - 1, centre)
    end
    local form = spacing < 50 and "Wavelength %d (%.4f THz)" or "Wavelength %d (%.2f THz)"
    return string.format(form, n, (first + n * spacing) / 1000)
end

-- In dB in 0.1 nm. A noise is ln(1 + 1/g) in units of 1e-8, for the GSNR g of a 32 GHz signal.
local function gsnr_of(noise)
    return 10 * math.log(32 / 12.5 / (math.exp(noise * 1e-8) - 1)) / math.log(10)
end

-- An object's fields in order, with as many rows as its bytes begin.
local function fields_of(entry, bytes)
    if not entry.rows_from then return entry end
    local fields, start, index = {}, 8, 1
    while index ~= entry.rows_from or start < bytes:len() do
        fields[#fields + 1], start = entry[index], start + SIZES[entry[index][3]]
        index = index < #entry and index + 1 or entry.rows_from
    end
    return fields
end

local function add_private(tree, entry, bytes, objects)
    local item, start = tree:add(entry.field, bytes), 8
    for _, spec in ipairs(fields_of(entry, bytes)) do
        local size = SIZES[spec[3]] or bytes:len() - start
        local labels = spec.per_label and allowed(objects, "36/1") or {}
        local count = (spec.repeats or spec.per_label) and (bytes:len() - start) / size or 1
        for index = 1, size > 0 and count or 0 do
            if start + size > bytes:len() then return item:add_proto_expert_info(bad_length) end
            local range, n = bytes:range(start, size), labels[index]
            local field = item:add(spec.field, range)
            if n then field:append_text(" for " .. named(n, width_of(objects)):gsub("^%u", string.lower)) end
            if spec.gsnr and range:uint() > 0 then
                local gsnr = math.floor(gsnr_of(range:uint()) * 100 + 0.5) / 100
                item:add(spec.gsnr, range, gsnr):append_text(" dB in 0.1 nm")
            end
            start = start + size
        end
    end
    if bytes:len() - start >= 4 then item:add_proto_expert_info(bad_length) end
end

local function add_labels(tree, entry, bytes, list, width)
    local item
    if entry.route or entry.tlvs then -- these stay out of the profile's column
        item = tree:add(bytes, "")
    else
        item = tree:add(wavelengths, bytes, as_ranges(list))
    end
    item:set_text(entry.title .. ": " .. (width and "from slot " or "") .. as_ranges(list))
    for _, n in ipairs(list) do item:add(entry.field, bytes, n):set_text(named(n, width)) end
    return item
end

-- The one label that these bytes hold. One of the flexible grid is shown even if it is not ours.
local function add_label(subtree, entry, bytes)
    local width = width_at(bytes, 0)
    local n = channel(bytes, 0, width)
    if not (n or width) then return end
    local item = add_labels(subtree(), entry, bytes, { n }, width)
    if width then
        item:add(flexi_n, bytes:range(2, 2))
        item:add(flexi_m, bytes:range(4, 2))
    end
end

-- The type and the bytes of each subobject of a route.
local function subobjects_of(bytes)
    local found, start = {}, 4
    while start + 4 <= bytes:len() do
        local length = bytes:range(start + 1, 1):uint()
        if length < 4 or start + length > bytes:len() then break end
        local kind = bytes:range(start, 1):bitfield(1, 7)
        found[#found + 1] = { type = kind, bytes = bytes:range(start, length) }
        start = start + length
    end
    return found
end

-- The type and the bytes of each TLV from `start`. OSPF's lengths leave out a header of 4 bytes.
local function tlvs_of(bytes, start, uncounted)
    local found = {}
    while start + 4 <= bytes:len() do
        local length = bytes:range(start + 2, 2):uint() + uncounted
        if length < 4 or start + length > bytes:len() then break end
        local kind = bytes:range(start, 2):uint()
        found[#found + 1] = { type = kind, bytes = bytes:range(start, length) }
        start = start + length + -length % 4
    end
    return found
end

-- RFC 4872 15.
local function add_primary_route(tree, bytes)
    local hops = {}
    for _, part in ipairs(subobjects_of(bytes)) do
        local hop = part.bytes
        if part.type == 1 and hop:len() == 8 then
            hops[#hops + 1] = tostring(hop:range(2, 4):ipv4())
        elseif part.type == 4 and hop:len() == 12 then
            hops[#hops + 1] = tostring(hop:range(4, 4):ipv4()) .. "#" .. hop:range(8, 4):uint()
        end
    end
    tree:add(primary_hop, bytes, table.concat(hops, " "))
end

local function is_ours(bytes)
    return bytes:len() >= 8 and bytes:range(4, 4):uint() == ENTERPRISE
end

local function dissect_rsvp(message, subtree)
    local objects, shown = objects_of(message), {}
    for _, object in ipairs(objects) do
        local code, bytes = object.code, object.bytes
        local private, label = PRIVATE[code], LABELS[code]
        if private and is_ours(bytes) then
            add_private(subtree(), private, bytes, objects)
        elseif code == "38/1" then
            add_primary_route(subtree(), bytes)
        elseif label and label.set then
            if not shown[code] then
                add_labels(subtree(), label, bytes, allowed(objects, code), width_of(objects))
            end
            shown[code] = true
        elseif label and (label.route or label.tlvs) then
            for _, part in ipairs(label.route and subobjects_of(bytes) or tlvs_of(bytes, 12, 0)) do
                if part.type == (label.route and 3 or 6) and part.bytes:len() >= 8 then
                    add_label(subtree, label, part.bytes:range(4, part.bytes:len() - 4))
                end
            end
        elseif label and bytes:len() >= 8 then
            add_label(subtree, label, bytes:range(4, bytes:len() - 4))
        end
    end
end

-- A Frequency Availability Bitmap, as the slots whose centres it has (RFC 8363 4.1.1).
local function add_bitmap(tree, bytes)
    local priorities, list = {}, {}
    for bit = 0, 7 do
        if bytes:range(4, 1):bitfield(bit, 1) == 1 then priorities[#priorities + 1] = bit end
    end
    local start = 8 + 4 * math.ceil(#priorities / 2)
    if start + 4 > bytes:len() then return tree:add_proto_expert_info(bad_length) end
    local word, edge = bytes:range(start, 4), channels()
    local first_n = (word:bitfield(4, 16) + 0x8000) % 0x10000 - 0x8000
    for bit = 0, math.min(word:bitfield(20, 12), 8 * (bytes:len() - start - 4)) - 1 do
        local slot = (193100 + (first_n + bit - 1) * 6.25 - edge) / 12.5
        local free = bytes:range(start + 4 + math.floor(bit / 8), 1):bitfield(bit % 8, 1) == 1
        if free and slot >= 0 and slot % 1 == 0 then list[#list + 1] = math.floor(slot) end
    end
    local item = tree:add(free_slots, bytes, as_ranges(list))
    item:append_text(" for priorities " .. as_ranges(priorities))
    item:add(flexi_n, word, first_n):prepend_text("Starting ")
end

local function dissect_link(link, subtree)
    for _, tlv in ipairs(tlvs_of(link, 4, 4)) do
        local bytes = tlv.bytes
        if tlv.type == 32768 and is_ours(bytes) then
            add_private(subtree(), LINK_QUALITY, bytes, {})
        elseif tlv.type == 15 and bytes:len() > 40 and bytes:range(4, 1):uint() == 152 then
            for _, part in ipairs(tlvs_of(bytes, 40, 4)) do
                if part.type == 11 and part.bytes:len() >= 8 then add_bitmap(subtree(), part.bytes) end
            end
        end
    end
end

-- The Link TLVs of the TE LSAs in a Link State Update (RFC 3630 2).
local function dissect_update(packet, subtree)
    local start = 28
    while start + 20 <= packet:len() do
        local length = packet:range(start + 18, 2):uint()
        if length < 20 or start + length > packet:len() then break end
        if packet:range(start + 3, 2):uint() == 0x0A01 then
            for _, tlv in ipairs(tlvs_of(packet:range(start, length), 20, 4)) do
                if tlv.type == 2 then dissect_link(tlv.bytes, subtree) end
            end
        end
        start = start + length
    end
end

-- Gives our part of the tree, which is made only when there is something to show.
local function lazy_tree(tree, bytes)
    local root
    return function()
        root = root or tree:add(proto, bytes)
        return root
    end
end

function proto.dissector(_, _, tree)
    for _, found in ipairs({ rsvp() }) do
        local message = found.range
        -- The messages inside a Bundle (type 12) come up on their own.
        if message and message:len() >= 8 and message:range(1, 1):uint() ~= 12 then
            dissect_rsvp(message, lazy_tree(tree, message))
        end
    end
    for _, found in ipairs({ ospf() }) do
        local packet = found.range
        if packet and packet:len() >= 28 and packet:range(0, 2):uint() == 0x0204 then
            dissect_update(packet, lazy_tree(tree, packet))
        end
    end
    local subtree
    for _, found in ipairs({ pcep_label() }) do
        if found.range and found.range:len() >= 4 then
            subtree = subtree or lazy_tree(tree, found.range)
            add_label(subtree, LABELS.pcep, found.range)
        end
    end
end

register_postdissector(proto)
