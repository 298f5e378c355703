// Inserts n random keys into an AVL tree, and looks up as many.
#include <stdio.h>
#include <stdlib.h>

typedef struct Node { long key, height; struct Node *left, *right; } Node;

static long height(Node *node) { return node ? node->height : 0; }

static Node *update(Node *node) {
    long left = height(node->left), right = height(node->right);
    node->height = 1 + (left > right ? left : right);
    return node;
}

static Node *rotate_right(Node *node) {
    Node *top = node->left;
    node->left = top->right;
    top->right = update(node);
    return update(top);
}

static Node *rotate_left(Node *node) {
    Node *top = node->right;
    node->right = top->left;
    top->left = update(node);
    return update(top);
}

static Node *insert(Node *node, long key) {
    if (!node) {
        node = malloc(sizeof *node);
        *node = (Node){key, 1, NULL, NULL};
        return node;
    }
    if (key == node->key) return node;
    if (key < node->key) node->left = insert(node->left, key);
    else node->right = insert(node->right, key);
    long tilt = height(node->left) - height(node->right);
    if (tilt > 1) {
        if (key > node->left->key) node->left = rotate_left(node->left);
        return rotate_right(node);
    }
    if (tilt < -1) {
        if (key < node->right->key) node->right = rotate_right(node->right);
        return rotate_left(node);
    }
    return update(node);
}

static long depth(Node *node, long key) {
    long steps = 0;
    for (; node && node->key != key; steps++) node = key < node->key ? node->left : node->right;
    return steps;
}

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    Node *root = NULL;
    long seed = 9, total = 0;
    for (long i = 0, n = atol(argv[1]); i < n; i++) {
        if (i % 5000 == 0) root = NULL;
        seed = seed * 16807 % 2147483647;
        root = insert(root, seed % 10000);
        total += depth(root, seed % 9973);
    }
    printf("%ld\n", total);
    return 0;
}
