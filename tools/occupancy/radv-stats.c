// Compiles SPIR-V compute shaders for the AMD GPU named in RADV_FORCE_FAMILY, which need not be present.
// For each file it prints "== PATH", the driver's statistics as "name: value", "-- ISA" and the machine code.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vulkan/vulkan.h>

#define CHECK(call) do { VkResult r = (call); if (r < 0) { fprintf(stderr, "%s: %d\n", #call, r); exit(1); } } while (0)
enum { SETS = 4, BINDINGS = 64 };
enum { OP_ENTRY_POINT = 15, OP_TYPE_IMAGE = 25, OP_TYPE_SAMPLER = 26, OP_TYPE_POINTER = 32, OP_VARIABLE = 59, OP_DECORATE = 71 };

typedef struct { const uint32_t *definition; uint32_t set, binding, bound; } Id;
typedef struct { VkDescriptorSetLayoutBinding bindings[SETS][BINDINGS]; uint32_t counts[SETS]; const char *entry; } Interface;

static VkDescriptorType descriptor_type(const Id *ids, const uint32_t *variable) {
  if (variable[3] == 12) return VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
  if (variable[3] == 2) return VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER;
  const uint32_t *pointee = ids[ids[variable[1]].definition[3]].definition;
  if ((pointee[0] & 0xffff) == OP_TYPE_SAMPLER) return VK_DESCRIPTOR_TYPE_SAMPLER;
  return pointee[7] == 2 ? VK_DESCRIPTOR_TYPE_STORAGE_IMAGE : VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE;
}

static void reflect(const uint32_t *code, size_t words, Interface *out) {
  Id *ids = calloc(code[3], sizeof *ids);
  for (const uint32_t *op = code + 5; op < code + words; op += op[0] >> 16) {
    uint32_t opcode = op[0] & 0xffff;
    if (opcode == OP_ENTRY_POINT) {
      if (op[1] != 5) { fprintf(stderr, "not a compute shader\n"); exit(3); }
      out->entry = (const char *)(op + 3);
    }
    if (opcode == OP_DECORATE && op[2] == 34) ids[op[1]].set = op[3];
    if (opcode == OP_DECORATE && op[2] == 33) ids[op[1]].binding = op[3], ids[op[1]].bound = 1;
    if (opcode == OP_TYPE_IMAGE || opcode == OP_TYPE_SAMPLER || opcode == OP_TYPE_POINTER) ids[op[1]].definition = op;
    if (opcode == OP_VARIABLE && ids[op[2]].bound) {
      const Id *id = &ids[op[2]];
      out->bindings[id->set][out->counts[id->set]++] =
          (VkDescriptorSetLayoutBinding){id->binding, descriptor_type(ids, op), 1, VK_SHADER_STAGE_COMPUTE_BIT};
    }
  }
  free(ids);
}

static VkDevice open_device(void) {
  VkApplicationInfo app = {VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
  VkInstance instance;
  CHECK(vkCreateInstance(&(VkInstanceCreateInfo){VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &app}, 0, &instance));
  uint32_t one = 1;
  VkPhysicalDevice gpu;
  CHECK(vkEnumeratePhysicalDevices(instance, &one, &gpu));
  VkPhysicalDevicePipelineExecutablePropertiesFeaturesKHR executables = {
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_EXECUTABLE_PROPERTIES_FEATURES_KHR, .pipelineExecutableInfo = 1};
  const char *extension = VK_KHR_PIPELINE_EXECUTABLE_PROPERTIES_EXTENSION_NAME;
  VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &(float){1}};
  VkDevice device;
  CHECK(vkCreateDevice(gpu, &(VkDeviceCreateInfo){VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &executables, .queueCreateInfoCount = 1,
      .pQueueCreateInfos = &queue, .enabledExtensionCount = 1, .ppEnabledExtensionNames = &extension}, 0, &device));
  return device;
}

static VkPipeline compile(VkDevice device, const uint32_t *code, size_t bytes, const Interface *interface) {
  VkDescriptorSetLayout sets[SETS];
  for (int s = 0; s < SETS; s++)
    CHECK(vkCreateDescriptorSetLayout(device, &(VkDescriptorSetLayoutCreateInfo){VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .bindingCount = interface->counts[s], .pBindings = interface->bindings[s]}, 0, &sets[s]));
  VkPipelineLayout layout;
  CHECK(vkCreatePipelineLayout(device, &(VkPipelineLayoutCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, .setLayoutCount = SETS,
      .pSetLayouts = sets, .pushConstantRangeCount = 1,
      .pPushConstantRanges = &(VkPushConstantRange){VK_SHADER_STAGE_COMPUTE_BIT, 0, 128}}, 0, &layout));
  VkShaderModule module;
  CHECK(vkCreateShaderModule(device, &(VkShaderModuleCreateInfo){VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = bytes, .pCode = code}, 0, &module));
  VkPipeline pipeline;
  CHECK(vkCreateComputePipelines(device, 0, 1, &(VkComputePipelineCreateInfo){VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
      .flags = VK_PIPELINE_CREATE_CAPTURE_STATISTICS_BIT_KHR | VK_PIPELINE_CREATE_CAPTURE_INTERNAL_REPRESENTATIONS_BIT_KHR,
      .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, .stage = VK_SHADER_STAGE_COMPUTE_BIT, .module = module, .pName = interface->entry},
      .layout = layout}, 0, &pipeline));
  return pipeline;
}

static void print_statistics(VkDevice device, const VkPipelineExecutableInfoKHR *executable) {
  VkPipelineExecutableStatisticKHR stats[64];
  uint32_t count = 64;
  for (uint32_t i = 0; i < count; i++) stats[i] = (VkPipelineExecutableStatisticKHR){VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_STATISTIC_KHR};
  CHECK(((PFN_vkGetPipelineExecutableStatisticsKHR)vkGetDeviceProcAddr(device, "vkGetPipelineExecutableStatisticsKHR"))(device, executable, &count, stats));
  for (uint32_t i = 0; i < count; i++) printf("%s: %llu\n", stats[i].name, (unsigned long long)stats[i].value.u64);
}

static void print_isa(VkDevice device, const VkPipelineExecutableInfoKHR *executable) {
  static char buffers[4][1 << 24];
  VkPipelineExecutableInternalRepresentationKHR texts[4];
  uint32_t count = 4;
  for (uint32_t i = 0; i < count; i++)
    texts[i] = (VkPipelineExecutableInternalRepresentationKHR){VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INTERNAL_REPRESENTATION_KHR,
        .dataSize = sizeof buffers[i], .pData = buffers[i]};
  CHECK(((PFN_vkGetPipelineExecutableInternalRepresentationsKHR)vkGetDeviceProcAddr(device, "vkGetPipelineExecutableInternalRepresentationsKHR"))(device, executable, &count, texts));
  for (uint32_t i = 0; i < count; i++)
    if (!strcmp(texts[i].name, "Assembly")) puts(texts[i].pData);
}

int main(int argc, char **argv) {
  static uint32_t code[1 << 22];
  VkDevice device = open_device();
  for (int i = 1; i < argc; i++) {
    FILE *file = fopen(argv[i], "rb");
    if (!file) { perror(argv[i]); return 2; }
    size_t words = fread(code, 4, 1 << 22, file);
    fclose(file);
    Interface interface = {0};
    reflect(code, words, &interface);
    VkPipelineExecutableInfoKHR executable = {VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INFO_KHR, .pipeline = compile(device, code, words * 4, &interface)};
    printf("== %s\n", argv[i]);
    VkPipelineExecutablePropertiesKHR properties = {VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_PROPERTIES_KHR};
    CHECK(((PFN_vkGetPipelineExecutablePropertiesKHR)vkGetDeviceProcAddr(device, "vkGetPipelineExecutablePropertiesKHR"))(device,
        &(VkPipelineInfoKHR){VK_STRUCTURE_TYPE_PIPELINE_INFO_KHR, .pipeline = executable.pipeline}, &(uint32_t){1}, &properties));
    printf("Wave size: %u\n", properties.subgroupSize);
    print_statistics(device, &executable);
    puts("-- ISA");
    print_isa(device, &executable);
  }
}
