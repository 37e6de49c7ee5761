#pragma once

#include "sensors/statistics.h"
