#pragma once

#include "fields/field_array.h"
#include "formats/text/mapped_file.h"
#include "formats/text/sample_type.h"

namespace strata
{
/// Numbers of whole bytes, one after another from the offset on. If the order is reversed, x runs slowest. Throws
/// an InputError if the file is too short for them.
FieldArrayPtr make_plain_array(MappedFile bytes, std::size_t offset, const SampleType &type,
                               const FieldShape &shape, bool is_order_reversed = false);
} // namespace strata
